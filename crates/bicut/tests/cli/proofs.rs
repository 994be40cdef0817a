//! `bound --proof`, `check`, and the proofs of an experiment.

use bicut::model::{Domain, Model, RowId, VarId};
use bicut::{Context, Cut, CutFamily, Description, Fact, Method, Prepared, Reason, Run, Separator, Settings};
use bicut::{check_proof, parse_lp, relax, write_lp};
use bicut_basics::tolerance::is_proven_by;
use bicut_testkit::grid_model;

use crate::support::*;

/// The reported bound, the proven one, and the number of assumed cuts.
fn bounds(lab: &Lab, model: &str, flags: &[&str]) -> (f64, f64, u64) {
    let output = lab.command(&format!("bound {model} --json --proof p.proof.gz")).args(flags).output().unwrap();
    let reported: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let proven = lab.json(0, &format!("check {model} p.proof.gz --json"));
    (reported["bound"].as_f64().unwrap(), proven["bound"].as_f64().unwrap(), proven["assumed_cuts"].as_u64().unwrap())
}

#[test]
fn a_proof_changes_no_bound_and_is_the_same_each_time() {
    let method = Method::parse("auto", &bicut::families()).unwrap();
    for model in (0..20).map(|seed| grid_model(seed).0) {
        let mut run = Run::default();
        let plain = relax(&model, &method, &run);
        run.proof = true;
        let [first, second] = [(); 2].map(|()| relax(&model, &method, &run));
        assert_eq!((plain.bound(), plain.cuts.len(), &plain.proof), (first.bound(), first.cuts.len(), &None));
        assert_eq!(first.proof, second.proof);
        let proven = check_proof(&model, &first.proof.unwrap()).unwrap();
        let cost = model.sense().sign() * proven.bound.unwrap();
        assert!(proven.assumed_cuts == 0 && is_proven_by(plain.bound().unwrap(), cost), "{}", write_lp(&model));
    }
}

#[test]
fn the_cuts_of_a_long_row_and_of_unbounded_factors_have_proofs() {
    let lab = Lab::new("");
    let class = Settings::default().with("m", 3).with("n", 150).with("density", 0.9).with("signs", "mixed");
    lab.write("long.lp", write_lp(&bicut::generator("sparse-separable").unwrap().generate(&class, 1, 0).unwrap()));
    let class = Settings::default().with("m", 60).with("n", 60).with("density", 0.1).with("signs", "non-negative");
    lab.write("many.lp", write_lp(&bicut::generator("sparse-separable").unwrap().generate(&class, 1, 0).unwrap()));
    let open = "min\n x + 2 y + 3 u + v\nst\n [ x * y + u * v ] >= 10\n";
    lab.write("open.lp", format!("{open}end\n"));
    lab.write("whole.lp", format!("{open}general\n x y u v\nend\n"));
    for (model, flags) in [
        ("long.lp", &["-m", "row-hull", "--set", "max_terms=3"][..]),
        ("long.lp", &["-m", "lifted-cover+intersection"]),
        ("long.lp", &["-m", "lifted-cover", "--set", "engine=conic"]),
        ("many.lp", &["-m", "lifted-cover", "--set", "engine=conic"]),
        ("open.lp", &["-m", "orthogonal", "--set", "orthogonal_form=planes"]),
        ("whole.lp", &["-m", "integer-cover"]),
    ] {
        let (reported, proven, assumed) = bounds(&lab, model, flags);
        let mccormick = lab.json(0, &format!("bound {model} -m mccormick --json"))["bound"].as_f64().unwrap();
        assert!(
            reported > mccormick + 1e-4 && is_proven_by(reported, proven) && assumed == 0,
            "{flags:?}: {proven}, {assumed}"
        );
    }
}

#[test]
fn a_scripts_cut_is_proven_from_a_row_or_else_assumed() {
    let lab = Lab::new("");
    lab.write("h.lp", HYPERBOLA);
    // Only both rows together imply x + y ≥ 1.
    lab.write("two.lp", HYPERBOLA.replace("[ x * y ] >= 0.25", "z >= 0.25\n [ x * y ] - z >= 0"));
    let answer = r#"{"cuts":[{"linear":[[0,1],[1,1]],"rhs":0.99}]}"#;
    lab.write("s.sh", format!("read -r model\nwhile read -r point; do echo '{answer}'; done\n"));
    for (model, expected) in [("h.lp", 0), ("two.lp", 1)] {
        let (_, proven, assumed) = bounds(&lab, model, &["-m", "script", "--set", "script=sh s.sh"]);
        assert!((proven - 0.99).abs() < 1e-12 && assumed == expected, "{model}: {proven}, {assumed}");
    }
    assert_says(&lab.expect(0, "check two.lp p.proof.gz"), &["proven only if 1 assumed cut is valid"]);
}

/// Says that x ≥ `least` is the sum of the model's two rows.
struct Summing {
    least: f64,
}

impl CutFamily for Summing {
    fn describe(&self) -> Description {
        Description::new("summing", "this test", "its model")
    }

    fn prepare(&self, _: &Model, _: &Domain, _: &Settings) -> Prepared {
        Ok(Box::new(Self { least: self.least }))
    }
}

impl Separator for Summing {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let rows = || Reason::Sum([0, 1].map(|row| (0.5, Fact::row(RowId::new(row), 1.0))).to_vec());
        vec![Cut::bound(VarId::new(0), 1.0, self.least).because(context, rows)]
    }
}

#[test]
fn a_users_reason_proves_a_valid_cut_and_exposes_an_invalid_one() {
    let model = parse_lp("min\n x\nst\n x + y >= 1.5\n x - y >= 1.5\nbounds\n x <= 9\n -9 <= y <= 9\ngeneral\n x\nend")
        .unwrap();
    for least in [2.0, 3.0] {
        let (method, mut run) =
            (Method::parse("summing", &[std::sync::Arc::new(Summing { least })]).unwrap(), Run::default());
        run.proof = true;
        let result = relax(&model, &method, &run);
        let proven = check_proof(&model, result.proof.as_ref().unwrap()).unwrap();
        assert!(result.bound().unwrap() > least - 1e-9 && proven.assumed_cuts == 0);
        assert_eq!((proven.bound, proven.shortfall.is_some()), (Some(2.0), least > 2.0));
    }
}

#[test]
fn infeasibility_has_a_proof_and_what_is_not_certified_has_none() {
    let lab = Lab::new("");
    for (index, rows) in ["[ x * y ] >= 2", "x + y <= 0.9\n [ x * y ] >= 0.25", "x - z >= 2"].into_iter().enumerate() {
        lab.write("m.lp", HYPERBOLA.replace("[ x * y ] >= 0.25", rows));
        assert_says(&lab.expect(0, &format!("bound m.lp --proof {index}.proof")), &["infeasible"]);
        assert_says(&lab.expect(0, &format!("check m.lp {index}.proof")), &["infeasible (proven)"]);
    }
    assert_says(&lab.expect(2, "check m.lp 0.proof"), &["0.proof:2", "another model"]);
    assert_says(&lab.expect(2, "check m.lp m.lp"), &["m.lp:1", "no proof"]);
    assert_says(&lab.expect(2, "bound m.lp --proof m.lp"), &["name of a model"]);
    assert_says(&lab.expect(2, "bound m.lp -m sdp --proof p"), &["`sdp` writes no proof"]);
    std::fs::File::create(lab.path("huge")).unwrap().set_len(600_000_000).unwrap();
    assert_says(&lab.expect(2, "check m.lp huge"), &["huge", "500"]);
    lab.write("m.lp", "min\n - x\nend\n");
    assert_says(&lab.expect(1, "bound m.lp --proof none"), &["none: not written"]);
    assert!(!lab.path("none").exists());
}

#[test]
fn an_experiment_stores_its_proofs_and_verify_checks_them() {
    let plain = "repeats = 2\npermute = true\n".to_owned() + &config(2, &["lifted-cover", "row-hull", "sdp"]);
    let lab = Lab::new(&plain);
    lab.expect(0, "run t.toml");
    let without = lab.bounds();
    lab.write("t.toml", format!("proofs = true\n{plain}"));
    lab.expect(0, "run t.toml");
    assert_eq!(lab.bounds(), without);
    for run in lab.runs() {
        assert_eq!(run["bound_proven"] == "true", run["method"] != "sdp", "{run:?}");
    }
    assert_says(&lab.read("results/t/summary.md"), &["| proven |", "4 certified bounds have no proof"]);
    assert_says(&lab.expect(0, "run t.toml --dry-run"), &["0 jobs would run"]);
    assert_says(&lab.expect(0, "verify results/t"), &["8 proofs checked"]);

    lab.expect(0, "merge results/t --out merged");
    assert_says(&lab.expect(0, "verify merged/results/t"), &["8 proofs checked"]);
    lab.expect(0, "archive results/t --out t.tar.gz");
    expect(0, std::process::Command::new("tar").args(["xzf", "t.tar.gz", "recorded"]).current_dir(lab.path("")));
    assert_says(&lab.expect(0, "verify recorded/results/t"), &["8 proofs checked"]);

    let [first, second] = [0, 1].map(|run| lab.path("results/t/proofs").join(&lab.runs()[run]["proof_file"]));
    std::fs::rename(first, second).unwrap();
    assert_says(&lab.expect(1, "verify results/t"), &["cannot be opened", "another model", "2 faults"]);
    assert_says(&lab.expect(0, "run t.toml --dry-run"), &["1 job"]);
}
