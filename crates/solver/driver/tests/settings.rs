//! The settings that choose plug-ins.

use bicut_basics::parameters::Settings;
use bicut_driver::{Solver, stored_settings};
use bicut_separation::without_cuts;

fn solver(pairs: &[(&str, &str)]) -> Result<Solver, String> {
    let start = Settings::default().with("solver", "builtin");
    let settings =
        pairs.iter().fold(start, |all, (name, text)| all.with(name, bicut_basics::parameters::Value::parse(text)));
    Solver::new(&settings, &without_cuts()).map_err(|error| error.to_string())
}

#[test]
fn a_wrong_choice_says_what_to_do() {
    for (pairs, advice) in [
        (&[("branching", "reliabilty")][..], "`reliability`"),
        (&[("branching", "rins")], "branching rule"),
        (&[("heuristics", "rins+RINS")], "named twice"),
        (&[("heuristics", "none"), ("rins_nodes", "9")], "`rins_nodes` is a setting of `rins`"),
        (&[("reliability_lookahead", "0")], "from 1 to"),
        (&[("node_selection", "3")], "make it text"),
        (&[("solver", "scip"), ("branching", "most-violated")], "solver = \"builtin\" only"),
    ] {
        let message = solver(pairs).unwrap_err();
        assert!(message.contains(advice), "{message}");
    }
}

#[test]
fn a_key_holds_only_the_choices_that_are_not_the_defaults() {
    let stored = |pairs| stored_settings(&solver(pairs).unwrap()).to_string();
    assert_eq!(
        stored(&[]),
        stored(&[("branching", "Reliability"), ("heuristics", "local-search + rins"), ("rins_nodes", "300")])
    );
    assert!(!stored(&[]).contains("branching") && stored(&[("rins_nodes", "9")]).contains("rins_nodes=9"));
    for name in ["builtin", "highs"] {
        let first = solver(&[("solver", name)]).unwrap();
        assert_eq!(Solver::new(first.settings(), &without_cuts()).unwrap().settings(), first.settings());
    }
}
