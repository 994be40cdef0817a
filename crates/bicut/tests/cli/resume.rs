//! Nothing is lost, and nothing is done twice.

use crate::support::*;

#[test]
fn only_missing_jobs_run_and_threads_change_no_bound() {
    let lab = Lab::new(&config(3, &["lifted-cover"]));
    assert_says(&lab.expect(0, "run t.toml --dry-run"), &["6 jobs would run", "Worst case"]);
    assert!(!lab.path("results").exists());
    assert_says(
        &lab.expect(0, "run t.toml --jobs 4"),
        &["t: 6 jobs to run", "gap closed (%)", "results/t/report.html"],
    );
    let first = lab.read("results/t/runs.csv");
    assert_says(&lab.expect(0, "run t.toml"), &["t: 0 jobs to run"]);
    assert_eq!(lab.read("results/t/runs.csv"), first);

    for (text, jobs) in [
        (config(3, &["lifted-cover"]) + "label = \"renamed\"\nepsilon = 0.01\n", 0),
        (config(3, &["row-hull", "lifted-cover"]), 3),
        (config(4, &["row-hull", "lifted-cover"]), 3),
        (config(4, &["row-hull", "lifted-cover"]) + "epsilon = 0.02\n", 4),
    ] {
        lab.write("t.toml", text);
        assert_says(&lab.expect(0, "run t.toml --jobs 3"), &[&format!("t: {jobs} jobs to run")]);
    }
    assert_eq!(lab.bounds(), lab.undisturbed_bounds());
    assert_says(&lab.expect(0, "run t.toml --audit"), &["t: 8 jobs to run"]);
}

#[test]
fn gap_closed_follows_a_better_point() {
    let weak = |restarts: usize| {
        config(6, &["lifted-cover"]).replace("= 20", "= 60") + &format!("[feasible_points]\nrestarts = {restarts}\n")
    };
    let lab = Lab::new(&weak(0));
    lab.expect(0, "run t.toml");
    let before = lab.runs();
    lab.write("t.toml", weak(100));
    assert_says(&lab.expect(0, "run t.toml"), &["t: 6 jobs to run"]);
    let after = lab.runs();
    assert!(
        before.iter().zip(&after).all(|(old, new)| old["bound"] == new["bound"] && old["seconds"] == new["seconds"])
    );
    assert!(before.iter().zip(&after).any(|(old, new)| number(new, "gap_closed") > number(old, "gap_closed")));
}

#[test]
fn another_version_is_never_mixed_in_silently() {
    let lab = Lab::new(&config(1, &["row-hull"]));
    lab.expect(0, "run t.toml");
    lab.forge(|record| record["program"] = "0.0.1".into());
    lab.write("t.toml", config(2, &["row-hull"]));
    assert_says(&lab.expect(2, "run t.toml"), &["0.0.1", "--fresh", "--allow-mixed-versions"]);
    assert_says(&lab.expect(0, "run t.toml --allow-mixed-versions"), &["t: 2 jobs to run", "2 versions of bicut"]);
    lab.forge(|record| record["format"] = 99.into());
    assert_says(&lab.expect(2, "run t.toml"), &["format 99", "upgrade"]);
    assert_eq!(lab.stored_records(), 4);
}

#[test]
fn fresh_deletes_only_what_bicut_wrote() {
    let lab = Lab::new(&(config(2, &["row-hull"]) + "[[figures]]\nname = \"old\"\n"));
    lab.expect(0, "run t.toml");
    let own =
        ["results/t/notes.csv", "results/t/records/mine.jsonl", "results/t/instances/mine.lp", "plots/t/mine.png"];
    own.iter().for_each(|name| lab.write(name, "mine"));
    lab.write("t.toml", config(1, &["row-hull"]));
    assert_says(&lab.expect(0, "run t.toml --fresh"), &["t: 2 jobs to run"]);
    assert!(own.iter().all(|name| lab.read(name) == "mine") && !lab.path("plots/t/old.png").exists());
    assert_eq!(lab.stored_records(), 2);
}

#[test]
fn a_torn_record_is_named_and_its_job_runs_again() {
    let lab = Lab::new(&config(2, &["row-hull"]));
    lab.expect(0, "run t.toml");
    let (before, journal) = (lab.bounds(), lab.journals().remove(0));
    let content = std::fs::read(&journal).unwrap();
    std::fs::write(&journal, &content[..content.len() - 40]).unwrap();
    assert_says(&lab.expect(0, "run t.toml"), &[".jsonl:4: a torn record", "t: 1 jobs to run"]);
    assert_eq!(lab.bounds(), before);
    lab.expect(0, "verify results/t");
}

#[test]
fn a_changed_model_file_runs_again_and_a_refused_one_costs_only_itself() {
    let lab = Lab::new("name = \"t\"\n[[instances]]\nfiles = \"models/*.lp\"\n[[methods]]\ncuts = \"square-root\"\n");
    lab.write("models/a.lp", HYPERBOLA);
    lab.write("models/b.LP", HYPERBOLA.replace("0.25", "oops"));
    assert_says(&lab.expect(1, "run t.toml"), &["models/b.LP:4: "]);
    assert_eq!(lab.runs().iter().map(|row| row["status"].as_str()).collect::<Vec<_>>(), ["ok", "refused"]);
    lab.write("models/b.LP", HYPERBOLA.replace("0.25", "0.16"));
    assert_says(&lab.expect(0, "run t.toml"), &["t: 2 jobs to run"]);
    std::fs::remove_dir_all(lab.path("models")).unwrap();
    assert_says(&lab.expect(0, "verify results/t --rerun 9"), &["2 jobs run again: all agree"]);
}
