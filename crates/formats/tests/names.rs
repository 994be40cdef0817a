//! Names that the LP format does not provide for, as modelling tools write them and as bicut writes them.

use bicut_formats::{lp_names, parse_lp, write_lp};
use bicut_model::{Interval, Model, ModelBuilder, Quadratic, Sense};

const GUROBI: &str = "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n";

fn names(model: &Model) -> Vec<&str> {
    model.variables().iter().map(|variable| variable.name.as_str()).collect()
}

fn file(head: &str, name: &str, bounds: &str) -> String {
    format!("{head}Minimize\n  3 {name} + y\nSubject To\n 1st-row: {name} + y >= 2\nBounds\n{bounds}End\n")
}

#[test]
fn a_word_that_gurobi_wrote_is_one_name() {
    for name in ["buy-1", "2x", "a+b", "flow[a,-1]", "x*2", "p:q", "größe", "bin", "e1"] {
        for bounds in [String::new(), format!(" {name} <= 4\n")] {
            let model = parse_lp(&file(GUROBI, name, &bounds)).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!((names(&model), model.rows()[0].name.as_str()), (vec![name, "y"], "1st-row"));
            assert_eq!((model.cost_constant(), model.rows()[0].bounds), (0.0, Interval::at_least(2.0)));
        }
    }
}

#[test]
fn in_a_typed_file_a_word_is_a_name_only_if_it_is_declared() {
    assert_eq!(names(&parse_lp(&file("", "buy-1", " buy-1 <= 4\n")).unwrap()), ["buy-1", "y"]);
    assert_eq!(parse_lp(&file("", "buy-1", " buy <= 4\n")).unwrap().cost_constant(), -1.0);
    assert_eq!(names(&parse_lp(&file("", "a-b", "")).unwrap()), ["a", "b", "y"]);
}

#[test]
fn an_ambiguous_name_is_refused_and_named() {
    for (head, name, bounds) in [("", "buy-1", ""), ("", "y-1", " y-1 <= 4\n"), (GUROBI, "y-1", ""), (GUROBI, "y", "")]
    {
        let error = parse_lp(&file(head, name, bounds)).unwrap_err();
        assert!(error.line.is_some() && error.cause.contains(&format!("`{name}`")), "{error}");
    }
}

#[test]
fn any_name_is_written_in_a_portable_form_and_comes_back() {
    let given =
        ["flow[a,1]", "flow(a,1)", "a b", "a_b", "end", "2x", "buy-1", "größe", "objective_constant", "~x", "\\"];
    let (mut builder, mut terms) = (ModelBuilder::default(), Quadratic::default());
    for name in given {
        terms.add_linear(2.0, builder.add_variable(name, Interval::UNIT));
    }
    given.iter().for_each(|name| builder.add_row(*name, terms.clone(), Interval::at_least(1.0)));
    builder.set_objective(Sense::Maximize, terms, -7.0);
    let model = builder.build().unwrap();
    assert_eq!(parse_lp(&write_lp(&model)).unwrap(), model);

    // Another solver skips the comments, and sees the constant as a fixed variable.
    let uncommented: Vec<String> =
        write_lp(&model).lines().filter(|line| !line.starts_with('\\')).map(Into::into).collect();
    let seen = parse_lp(&uncommented.join("\n")).unwrap();
    assert_eq!(names(&seen)[..given.len()], lp_names(&model));
    assert_eq!(seen.check(vec![1.0; given.len() + 1]).unwrap().cost(), -15.0);
    let is_portable = |character: char| character.is_ascii_alphanumeric() || "_,()".contains(character);
    assert!(names(&seen).iter().all(|name| name.chars().all(is_portable)));
}

#[test]
fn a_backslash_in_one_of_linopys_names_starts_no_comment() {
    let model = parse_lp("max\nobj:\n+3.0 a(a\\b)#0\ns.t.\nc(a\\b)#0:\n+1.0 a(a\\b)#0\n<= 4.5\nend\n").unwrap();
    assert_eq!(Vec::from_iter(model.variables().iter().map(|variable| &variable.name)), ["a(a\\b)#0"]);
    assert_eq!(model.rows()[0].name, "c(a\\b)#0");
}
