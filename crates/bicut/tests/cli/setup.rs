//! `bicut init`, the schema and the completions.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::*;

#[test]
fn the_config_of_init_runs_with_and_without_its_commented_tables() {
    let lab = Lab::new("");
    lab.expect(0, "init first.toml");
    assert_says(&lab.expect(0, "run first.toml"), &["results/first", "row-hull"]);
    lab.write("first.toml", lab.read("first.toml").replace("\n# ", "\n## ").replace("\n#", "\n"));
    lab.write("models/a.lp", HYPERBOLA);
    lab.write("models/known.solu", "=opt= a 1");
    assert_says(&lab.expect(0, "run first.toml --dry-run"), &["a / to the end"]);
    assert_says(&lab.expect(2, "init first.toml"), &["exists already"]);
    assert_says(&lab.read("first.toml"), &["\nfiles = "]);
}

#[test]
fn the_schema_is_committed_and_has_the_keys_that_the_reader_knows() {
    let lab = Lab::new("");
    let schema = lab.json(0, "schema");
    let committed: Value =
        serde_json::from_slice(&std::fs::read(repository().join("docs/config.schema.json")).unwrap()).unwrap();
    assert!(schema == committed, "run `bicut schema > docs/config.schema.json`");
    let instances = "/properties/instances/anyOf/0/anyOf";
    let files = format!("{instances}/{}", bicut_generator::all().len());
    for (table, pointer) in [
        ("", ""),
        ("[limits]", "/properties/limits"),
        ("[slurm]", "/properties/slurm"),
        ("[feasible_points]", "/properties/feasible_points"),
        ("[[figures]]", "/properties/figures/anyOf/0"),
        ("[[methods]]", "/properties/methods/anyOf/0"),
        ("[[instances]]\nfamily = 'sparse-separable'", &format!("{instances}/0")),
        ("[[instances]]\nfiles = 'a'", &files),
    ] {
        let good = config(1, &["mccormick"]);
        lab.write(
            "t.toml",
            if table.is_empty() { format!("stray = 1\n{good}") } else { format!("{good}{table}\nstray = 1") },
        );
        let refusal = lab.expect(2, "run t.toml");
        let known: BTreeSet<&str> =
            refusal.split("(known: ").nth(1).unwrap().trim_end_matches([')', '\n']).split(", ").collect();
        let listed = schema.pointer(pointer).unwrap()["properties"].as_object().unwrap().keys();
        assert_eq!(known, listed.map(String::as_str).collect(), "{table}");
    }
}

#[test]
fn bash_completes_the_public_commands_and_their_flags() {
    let lab = Lab::new("");
    lab.write("bicut.bash", lab.expect(0, "completions bash"));
    let complete = |words: &str| {
        let script = format!(
            "source bicut.bash; COMP_WORDS=(bicut {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); \
             _bicut bicut \"${{COMP_WORDS[COMP_CWORD]}}\" \"${{COMP_WORDS[COMP_CWORD-1]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        expect(0, std::process::Command::new("bash").args(["-c", &script]).current_dir(lab.path("")))
    };
    assert_eq!([complete("in"), complete("run --dr"), complete("w")], ["init inspect\n", "--dry-run\n", "\n"]);
    assert_says(&lab.expect(0, "completions zsh"), &["#compdef bicut"]);
}

#[test]
fn every_family_and_generator_reads_each_word_that_it_declares() {
    use bicut::{Admits, Method, Parameter, Settings};

    let variants = |parameters: &[Parameter]| {
        let mut all = vec![Settings::default()];
        for parameter in parameters {
            if let Admits::Words(words) = parameter.admits {
                all.extend(words.iter().map(|&word| Settings::default().with(parameter.name, word)));
            }
        }
        all
    };
    let with_cycle = HYPERBOLA.replace("bounds", " [ x * z + y * z ] <= 1\n x + z >= 0.5\nbounds\n z <= 1");
    let model = bicut::parse_lp(&with_cycle.replace("end", "binary\n x\nend")).unwrap();
    for family in bicut::families().iter().map(|family| family.describe()).filter(|family| family.script.is_none()) {
        for mut settings in variants(&family.parameters) {
            // The default of 4 takes seconds for each word.
            if family.name == "disjunctive" && settings != Settings::default().with("disjunction", "linear") {
                settings = settings.with("q", 1);
            }
            let method = Method::parse(family.name, &bicut::families())
                .unwrap()
                .configured(&settings.clone().with("max_rounds", 1))
                .unwrap();
            let result = bicut::relax(&model, &method, &bicut::Run::default());
            assert_eq!(result.status, bicut::Status::Ok, "{} {settings}: {:?}", family.name, result.message);
        }
    }
    for generator in bicut::generators() {
        let required = generator.parameters().into_iter().filter(|parameter| parameter.default.is_none());
        let sizes =
            required.fold(Settings::default(), |all, own| all.with(own.name, 1 + i64::from(own.name != "density")));
        for settings in variants(&generator.parameters()) {
            assert!(!generator.generate(&settings.with_all(&sizes), 1, 0).unwrap().rows().is_empty());
        }
    }
}

#[test]
#[ignore = "needs the checks that `just test` turns on"]
#[should_panic(expected = "overflow")]
fn the_tests_run_with_overflow_checks_and_debug_assertions() {
    debug_assert!(std::hint::black_box(u8::MAX) + 1 > 0);
}
