//! The text of `bicut methods`.

use bicut_basics::parameters::Parameter;
use bicut_runner::Program;

pub fn describe(program: &Program) -> String {
    let mut text = "Cut families. Each includes McCormick, and a+b combines them.\n".to_owned();
    for family in program.families.iter().map(|family| family.describe()) {
        text += &format!("\n{}\n  source:     {}\n  applies to: {}\n", family.name, family.source, family.applies_to);
        if family.loop_defaults.iter().next().is_some() {
            text += &format!("  loop:       {}\n", family.loop_defaults);
        }
        text += &listed(&family.parameters);
    }
    text += &format!("\nThe cut loop of every method\n{}", listed(&bicut_separation::loop_parameters()));
    text += "\nBranch-and-bound, to which a method goes on if `solver` is given\n";
    text += &listed(&bicut_driver::solve_parameters(&[]));
    for plugin in &program.plugins {
        let (setting, parameters) = (plugin.kind().setting(), listed(&plugin.parameters));
        text += &format!("\n{setting} = {}: {}\n{parameters}", plugin.name, plugin.about);
    }
    text += "\nGenerators\n";
    for generator in bicut_generator::all() {
        text += &format!("\n{}: {}\n{}", generator.name(), generator.about(), listed(&generator.parameters()));
    }
    text.trim_end().to_owned()
}

fn listed(parameters: &[Parameter]) -> String {
    let lines = parameters.iter().map(|parameter| {
        let default = parameter.default.as_ref().map_or_else(String::new, |value| format!(" = {value}"));
        format!("  {}{default}  ({})\n      {}\n", parameter.name, parameter.admits, parameter.about)
    });
    lines.collect()
}
