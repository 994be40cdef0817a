//! Export, and external solvers.

use std::process::Command;

use bicut::{Settings, Status, parse_lp, write_lp};
use bicut_testkit::{Kind, Reference, random_model};

use crate::solve::{builtin, solve};
use crate::support::*;

#[test]
fn an_exported_model_has_the_same_optimum_and_a_linear_familys_bound() {
    let lab = Lab::new("");
    for (kind, method) in [
        (Kind::Mixed, "lifted-cover"),
        (Kind::Covering, "square-root"),
        (Kind::Linear, "lifted-cover"),
        (Kind::Mixed, "row-hull"),
        (Kind::Equality, "row-hull"),
    ] {
        let model = random_model(kind, 3, 1, 1.0);
        lab.write("in.lp", write_lp(&model));
        lab.expect(0, &format!("export in.lp --method {method} --out out.lp"));
        let [before, after] = [model, parse_lp(&lab.read("out.lp")).unwrap()]
            .map(|model| solve(&model, "mccormick", builtin()).end.primal.unwrap());
        assert!((before - after).abs() < 1e-3, "{kind:?} {method}: {before} {after}");
        let bound = |arguments: String| lab.json(0, &format!("bound {arguments} --json"))["bound"].as_f64().unwrap();
        assert!(
            method != "row-hull"
                || (bound("out.lp -m mccormick".to_owned()) - bound(format!("in.lp -m {method}"))).abs() < 1e-3
        );
    }
    assert_says(&lab.expect(2, "export in.lp --method sdp --out out.lp"), &["semidefinite"]);
    assert_says(&lab.expect(2, "export in.lp --method row-hull --out in.lp"), &["would be replaced"]);
}

#[test]
fn linear_rows_keep_the_bound_and_the_optimum_without_a_new_variable() {
    let lab = Lab::new("");
    let large = [0, 15].map(|index| bicut::read_model(&Reference::all()[index].path).unwrap());
    let small = [Kind::Mixed, Kind::Covering, Kind::Linear, Kind::Equality].map(|kind| random_model(kind, 3, 1, 5.0));
    for (model, method) in large
        .iter()
        .chain(&small)
        .flat_map(|model| ["lifted-cover", "square-root", "orthogonal"].map(|method| (model, method)))
    {
        lab.write("in.lp", write_lp(model));
        let result = |arguments: String| lab.json(0, &format!("bound {arguments} --json"))["bound"].as_f64();
        let Some(bound) = result(format!("in.lp -m {method}")) else { continue };
        lab.expect(0, &format!("export in.lp -m {method} --linear --out out.lp"));
        let kept = result("out.lp -m mccormick".to_owned()).unwrap();
        assert!(model.sense().sign() * (bound - kept) < 2e-4 * bound.abs().max(1.0), "{method}: {bound} became {kept}");
        let exported = parse_lp(&lab.read("out.lp")).unwrap();
        assert_eq!(
            [exported.variables().len(), exported.products().len()],
            [model.variables().len(), model.products().len()]
        );
        if model.variables().len() < 20 {
            let [before, after] =
                [model, &exported].map(|model| solve(model, "mccormick", builtin()).end.primal.unwrap());
            assert!((before - after).abs() < 1e-3 * before.abs().max(1.0), "{method}: {before} became {after}");
        }
    }
}

#[test]
#[ignore = "needs Gurobi with its size-limited licence: just setup-solvers"]
fn linear_rows_pass_the_licence_that_refuses_cones() {
    let model = bicut::read_model(&Reference::all()[0].path).unwrap();
    let settings =
        |handoff: &str| Settings::default().with("solver", "gurobi").with("node_limit", 1).with("handoff", handoff);
    let statuses = ["cones", "linear"].map(|handoff| solve(&model, "lifted-cover", settings(handoff)).status);
    assert!(statuses[0] == Status::LicenceRefused && !statuses[1].is_failure(), "{statuses:?}");
}

#[test]
fn export_writes_the_format_of_the_extension_or_refuses() {
    let lab = Lab::new("");
    lab.write("h.lp", HYPERBOLA);
    lab.expect(0, "export h.lp --method row-hull --out out.lp.gz");
    assert!(std::fs::read(lab.path("out.lp.gz")).unwrap().starts_with(&[0x1f, 0x8b]));
    assert!(lab.json(0, "bound out.lp.gz --method mccormick --json")["bound"].as_f64().unwrap() > 0.99);
    for name in ["out.mps", "out.MPS.gz", "out.qplib", "out.nl", "out.lp.bz2"] {
        assert_says(&lab.expect(2, &format!("export h.lp --method row-hull --out {name}")), &[name, "LP format only"]);
        assert!(!lab.path(name).exists());
    }
}

#[test]
fn a_command_template_is_a_solver_whose_answers_are_checked() {
    let lab = Lab::new(
        "name = \"t\"\n[[instances]]\nfiles = \"h.lp\"\n[[methods]]\ncuts = \"mccormick\"\nsolver = \"command\"\ncommand = \"sh 'my solver' {model} {result} {time_limit} $HOME\"\nsolve_time_limit = 7\n",
    );
    lab.write("h.lp", HYPERBOLA);
    let check_arguments = "grep -q demand \"$1\" && [ \"$3 $4\" = '7 $HOME' ] || exit 3";
    for (answer, status) in [
        (r#"{"status": "time-limit", "dual_bound": 0.9, "nodes": 3, "solution": {"x": 0.5, "y": 0.5}}"#, "time-limit"),
        (r#"{"status": "optimal", "dual_bound": 0.6, "solution": {"x": 0.3, "y": 0.3}}"#, "solver-failure"),
        (r#"{"status": "optimal", "dual_bound": 0.6, "solution": {"x": 0.5, "y": 0.5}}"#, "solver-failure"),
        (r#"{"status": "unbounded"}"#, "solver-failure"),
        (r#"{"status": "time-limit", "dual_bound": 1.5}"#, "invalid-bound"),
        (r#"{"status": "infeasible"}"#, "invalid-bound"),
        (r#"{"status": "licence-refused", "message": "too large"}"#, "licence-refused"),
        ("nonsense", "solver-failure"),
    ] {
        lab.write("my solver", format!("{check_arguments}\necho '{answer}' > \"$2\""));
        lab.expect(i32::from(status != "time-limit"), "run t.toml --fresh");
        let row = lab.runs().remove(0);
        assert_eq!(
            (row["status"].as_str(), row["gap_closed"].is_empty()),
            (status, status != "time-limit"),
            "{answer}"
        );
        assert!(status != "time-limit" || (row["bound"] == "0.9" && row["certified"] == "false"));
        assert_eq!(lab.expect(0, "verify results/t").contains("invalid-bound"), status == "invalid-bound");
    }
}

#[test]
fn a_solver_is_charged_for_the_cut_loop_only_if_its_method_has_cuts() {
    let lab = Lab::new("");
    lab.write("answer.sh", r#"echo '{"status": "time-limit", "seconds": 0}' > "$2""#);
    let command = format!(r#"sh "{}" {{model}} {{result}}"#, lab.path("answer.sh").display());
    let settings = Settings::default().with("solver", "command").with("command", command.as_str());
    let model = bicut::read_model(&Reference::all()[0].path).unwrap();
    for (method, is_charged) in [("mccormick", false), ("mccormick+lifted-cover", true)] {
        let result = solve(&model, method, settings.clone());
        assert_eq!(result.status, Status::TimeLimit, "{result:?}");
        assert!(!result.root.is_empty() && result.root.iter().all(|round| (round.seconds > 0.0) == is_charged));
        assert!(result.end.seconds >= result.root.last().unwrap().seconds && result.end.dual.is_some());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_memory_limit_counts_an_outside_solver() {
    let method = "solver = \"command\"\ncommand = \"sh hog {model} {result}\"\n[limits]\nmemory_mb = 150\n";
    let lab = Lab::new(&(config(1, &["row-hull"]) + method));
    // tail holds a whole line in memory.
    lab.write("hog", "(head -c 400000000 /dev/zero; sleep 5) | tail -n 1 > /dev/null");
    lab.expect(1, "run t.toml");
    assert!(lab.runs()[0]["status"] == "memory-limit" && !lab.runs()[0]["bound"].is_empty());
}

#[test]
fn a_missing_solver_is_reported_before_any_job() {
    for (solver, cure) in [
        ("solver = \"scip\"", "just setup-solvers"),
        ("solver = \"command\"\ncommand = \"absent {model} {result}\"", "`absent`"),
    ] {
        let lab = Lab::new(&(config(1, &["row-hull"]) + solver));
        assert_says(&expect(2, lab.command("run t.toml").env("BICUT_PYTHON", "false")), &["is missing", cure]);
        assert!(!lab.path("results").exists());
    }
}

#[test]
#[ignore = "needs SCIP: just setup-solvers"]
fn the_optimum_agrees_with_scips_on_every_kind_of_model() {
    let mut statuses = Vec::new();
    for (kind, seed) in Kind::ALL.into_iter().flat_map(|kind| (0..15).map(move |seed| (kind, seed))) {
        let model = random_model(kind, seed, 2 + seed as usize % 4, 1.0);
        let (ours, theirs) = (
            solve(&model, "row-hull", builtin()),
            solve(&model, "mccormick", Settings::default().with("solver", "scip")),
        );
        let context = format!("{kind:?} {seed}: {:?} {:?} {:?}", ours.end, theirs.end, theirs.message);
        assert_eq!(ours.status, theirs.status, "{context}");
        // Each is within 1e-4 of the optimum, and a miss of 1e-6 in a row can be worth its square root.
        assert!(
            ours.end.primal.zip(theirs.end.primal).is_none_or(|(a, b)| (a - b).abs() <= 2e-4 * a.abs().max(1.0)),
            "{context}"
        );
        statuses.push(ours.status);
    }
    let count = |status| statuses.iter().filter(|&&own| own == status).count();
    println!("{} optimal and {} infeasible", count(Status::Optimal), count(Status::Infeasible));
    assert!(count(Status::Optimal) > 100 && count(Status::Optimal) + count(Status::Infeasible) == 210);
}

#[test]
#[ignore = "needs SCIP and Gurobi: just setup-solvers"]
fn both_solvers_take_the_cuts_and_see_the_cones_as_convex() {
    let lab = Lab::new(
        &(config(1, &["lifted-cover"]).replace("= 20", "= 8") + "solver = [\"builtin\", \"scip\", \"gurobi\"]\n"),
    );
    lab.expect(0, "run t.toml");
    assert!(
        lab.runs()
            .iter()
            .all(|row| row["status"] == "optimal" && row["proven_optimal"] == "true" && number(row, "cuts") > 0.0)
    );

    // Without the bilinear row, what is left must be convex, and give the cut's bound of one.
    lab.write("h.lp", HYPERBOLA);
    lab.expect(0, "export h.lp --method square-root --out cut.lp");
    lab.write(
        "convex.lp",
        lab.read("cut.lp").lines().filter(|line| !line.contains("demand")).collect::<Vec<_>>().join("\n"),
    );
    let script = "import gurobipy, pyscipopt
g = gurobipy.read('convex.lp'); g.Params.NonConvex = 0; g.optimize()
s = pyscipopt.Model(); s.readProblem('convex.lp'); s.setParam('limits/nodes', 1); s.optimize()
assert abs(g.ObjVal - 1) < 1e-4 and abs(s.getDualbound() - 1) < 1e-4";
    expect(0, Command::new(std::env::var_os("BICUT_PYTHON").unwrap()).args(["-c", script]).current_dir(lab.path("")));
}

#[test]
#[ignore = "needs Gurobi with its size-limited licence: just setup-solvers"]
fn a_licence_refusal_is_a_status() {
    let solution = solve(
        &bicut::read_model(&Reference::all()[3].path).unwrap(),
        "mccormick",
        Settings::default().with("solver", "gurobi"),
    );
    assert_eq!(solution.status, Status::LicenceRefused, "{:?}", solution.message);
}

#[test]
#[ignore = "needs `just setup-solvers`"]
fn solver_options_reach_the_solver_and_bad_ones_are_refused_before_any_work() {
    let method = |solver: &str, options: &str| {
        format!("[[methods]]\ncuts = 'mccormick'\nsolver = '{solver}'\nsolver_options = {{ {options} }}\n")
    };
    let lab = Lab::new("");
    lab.write("h.lp", HYPERBOLA);
    let run = |status: i32, methods: String| {
        lab.write("t.toml", format!("name = 't'\n[[instances]]\nfiles = 'h.lp'\n{methods}"));
        lab.expect(status, "run t.toml")
    };
    let limits = [
        ("scip", "'limits/solutions' = 0"),
        ("scip", "'limits/absgap' = 0.9, 'presolving/maxrounds' = 0"),
        ("gurobi", "WorkLimit = 0"),
    ];
    run(0, limits.map(|(solver, options)| method(solver, options) + &format!("label = \"{options}\"\n")).concat());
    assert!(
        lab.runs().iter().all(|row| row["status"] == "solver-limit" && !row["bound"].is_empty()),
        "{:?}",
        lab.runs()
    );
    lab.write("hard.lp", write_lp(&bicut::read_model(&Reference::all()[0].path).unwrap()));
    let loose = lab.json(0, "solve hard.lp -m mccormick --solver gurobi --solver-option MIPGapAbs=1000 --json");
    assert_eq!(loose["status"], "solver-limit");
    let warned = run(0, method("gurobi", "Threads = 2, seed = 5"));
    for text in [&warned, &lab.runs()[0]["message"]] {
        assert_says(text, &["`Threads` = 2", "not comparable", "`seed` = 5"]);
    }
    assert_says(&run(2, method("scip", "'limits/solution' = 0")), &["did you mean `limits/solutions`"]);
    assert_says(&run(2, method("gurobi", "Cuts = 9")), &["`Cuts` cannot be 9"]);
    assert_says(&run(2, method("gurobi", "TimeLimit = 9")), &["use `solve_time_limit`"]);
    assert_says(&run(2, method("builtin", "a = 1")), &["t.toml:4", "`solver_options` are for"]);
    assert_says(&run(2, method("scip", "a = [1]")), &["t.toml:7", "one value"]);
}

#[test]
fn a_cut_on_a_box_too_narrow_to_write_is_left_out() {
    let lab = Lab::new("");
    lab.write("m.lp", "min\n 1e9 x + 1e9 y\nst\n [ 1e14 x * y ] >= 2.5e-5\nbounds\n x <= 1e-9\n y <= 1e-9\nend");
    let printed =
        lab.expect(0, "export m.lp --method square-root+rlt+eigenvector+row-hull --time-limit 60 --out out.lp");
    assert_says(&printed, &["cuts are left out", "wrote the model"]);
}

#[test]
#[ignore = "needs SCIP and Gurobi: just setup-solvers"]
fn both_solvers_tell_their_own_root_and_their_way_to_the_optimum() {
    let class = Settings::default().with("m", 30).with("n", 30).with("density", 0.2);
    let model = bicut::generator("sparse-separable").unwrap().generate(&class, 1, 0).unwrap();
    for solver in ["scip", "gurobi"] {
        let result = solve(&model, "mccormick", Settings::default().with("solver", solver).with("node_limit", 300));
        let (root, trace) = (result.solver_root_bound.unwrap(), &result.trace);
        assert!(result.root[0].dual.unwrap() + 1e-3 < root && Some(root) < result.end.dual, "{solver}: {result:?}");
        assert!(
            trace.len() > 4 && trace.is_sorted_by(|a, b| a.seconds <= b.seconds && a.dual <= b.dual),
            "{solver}: {trace:?}"
        );
        assert!(trace.iter().any(|step| step.primal > result.end.primal), "{solver}: {trace:?}");
    }
}
