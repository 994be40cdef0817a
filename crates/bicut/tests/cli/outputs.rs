//! Tables, figures and the page.

use serde_json::json;

use crate::support::*;

pub const AWKWARD: &str = r#"=a_b & 50% </script><img src=x onerror=document.title=1> \ {#$~^} "é" ρ 漢 |"#;

pub fn with_awkward_label() -> Lab {
    let lab = Lab::new(&(config(30, &["lifted-cover", "row-hull"]) + &format!("label = '{AWKWARD}'\n")));
    lab.expect(0, "run t.toml");
    lab
}

#[test]
fn the_summary_is_the_mean_of_the_runs_and_every_file_is_there() {
    let lab = Lab::new(&config(4, &["row-hull"]));
    lab.expect(0, "run t.toml");
    let gaps: Vec<f64> = lab.runs().iter().map(|row| number(row, "gap_closed")).collect();
    for (row, gap) in lab.runs().iter().zip(&gaps) {
        let mccormick = number(row, "mccormick");
        assert!(
            (gap - 100.0 * (number(row, "bound") - mccormick) / (number(row, "best_known") - mccormick)).abs() < 1e-6
        );
    }
    let summary = lab.table("results/t/summary.csv").remove(0);
    assert!((number(&summary, "gap_closed_mean") - gaps.iter().sum::<f64>() / 4.0).abs() < 1e-9);
    for (file, start) in [
        ("results/t/runs.parquet", "PAR1"),
        ("plots/t/gap-closed.pdf", "%PDF"),
        ("plots/t/bound-by-round.png", "PNG"),
        ("plots/t/cuts.svg", "<svg"),
    ] {
        let before = std::fs::read(lab.path(file)).unwrap();
        assert!(String::from_utf8_lossy(&before[..4]).contains(start));
        std::fs::remove_file(lab.path(file)).unwrap();
        lab.expect(0, "report results/t");
        assert!(std::fs::read(lab.path(file)).unwrap() == before, "{file}");
    }
}

#[test]
fn instances_without_a_gap_or_a_point_are_counted_apart() {
    let lab = Lab::new("name = \"t\"\n[[instances]]\nfiles = \"*.lp\"\n[[methods]]\ncuts = \"square-root\"\n");
    lab.write("a.lp", HYPERBOLA.replace("min\n x + y", "max\n - x - y"));
    lab.write("b.lp", HYPERBOLA.replace("0.25", "1"));
    lab.write("c.lp", HYPERBOLA.replace("0.25", "2"));
    lab.write("d.lp", HYPERBOLA.replace(">=", "<="));
    lab.expect(0, "run t.toml");
    let summary = lab.table("results/t/summary.csv").remove(0);
    assert_eq!(
        ["counted", "no_gap", "no_point", "not_applicable", "failed"].map(|column| number(&summary, column)),
        [1.0, 1.0, 1.0, 1.0, 0.0]
    );
    assert!(
        number(&summary, "gap_closed_mean") > 99.9
            && lab.runs()[0]["proven_optimal"] == "true"
            && lab.runs()[3]["gap_closed"].is_empty()
    );
}

#[test]
fn a_bound_beyond_a_feasible_value_is_a_failure() {
    let lab = Lab::new(&config(1, &["row-hull"]));
    lab.expect(0, "run t.toml");
    lab.forge(|record| record["bound"] = json!(1000.0));
    assert_says(&lab.expect(1, "report results/t"), &["invalid-bound"]);
    assert_eq!([&lab.runs()[0]["bound"], &lab.runs()[0]["gap_closed"]], ["", ""]);
    assert_says(&lab.expect(1, "verify results/t"), &["FAULT", "invalid-bound"]);
}

#[test]
fn claims_are_judged_from_the_records() {
    let lab = Lab::new(&format!("study = \"claims.toml\"\n{}", config(8, &["mccormick", "row-hull"])));
    let claim = |text: &str, rest: &str| {
        format!("[[claims]]\ntext = \"{text}\"\nfilter = {{ method = \"row-hull\" }}\n{rest}\n")
    };
    let ordering = |relation: &str| format!("relation = \"{relation}\"\nversus = {{ method = \"mccormick\" }}");
    lab.write(
        "claims.toml",
        [
            claim("A", &ordering("above")),
            claim("B", &ordering("below")),
            claim("C", "relation = \"about\"\npaper = 10\ntolerance = 5"),
        ]
        .concat(),
    );
    assert_says(&lab.expect(0, "run t.toml"), &["agrees: A", "differs: B", "differs: C [the paper's: about 10"]);
}

#[test]
fn a_value_that_the_sample_cannot_settle_is_within_noise() {
    let lab = Lab::new(&format!("study = 'claims.toml'\n{}", config(3, &["row-hull"])));
    lab.write("claims.toml", "");
    lab.expect(0, "run t.toml");
    let mean = number(&lab.table("results/t/summary.csv")[0], "gap_closed_mean");
    let claim = |key: &str, tolerance: f64| {
        format!("[[claims]]\ntext = '{key}'\nrelation = 'about'\n{key} = {mean}\ntolerance = {tolerance}\n")
    };
    lab.write("claims.toml", claim("paper", 0.001) + &claim("expected", 90.0));
    assert_says(&lab.expect(0, "run t.toml"), &["within noise: paper", "agrees: expected"]);
    let summary = lab.read("results/t/summary.md");
    let (papers, own) = summary.split_once("## Our own expectations").unwrap();
    assert!(papers.contains("| paper |") && !papers.contains("| expected |") && own.contains("| expected | about"));
}

#[test]
fn the_interval_of_a_difference_may_reach_below_zero() {
    let lab = Lab::new(
        &(config(2, &["mccormick", "row-hull"])
            + "[[figures]]\nname = \"more\"\nmeasure = \"cuts\"\nbaseline = \"mccormick\"\n"),
    );
    lab.expect(0, "run t.toml");
    lab.forge(|record| {
        let job = record["job"].as_str().unwrap();
        record["cuts"] = json!(if job.ends_with("0 / row-hull") { 10 } else { 0 });
    });
    lab.expect(0, "report results/t");
    assert_says(&lab.read("plots/t/more.svg"), &["−"]);
}

#[test]
fn runs_that_stop_at_a_limit_have_no_place_in_a_profile_of_time() {
    let lab = Lab::new(&config(2, &["lifted-cover", "row-hull"]));
    lab.expect(0, "run t.toml");
    assert!(lab.path("plots/t/profile-time.svg").exists());
    lab.forge(|record| record["status"] = json!("time-limit"));
    lab.expect(0, "report results/t");
    assert!(!lab.path("plots/t/profile-time.svg").exists() && lab.path("plots/t/profile-gap.svg").exists());
}

#[test]
fn a_users_text_stays_text() {
    let lab = with_awkward_label();
    assert_eq!(lab.runs()[1]["method"], format!("'{AWKWARD}"));
    assert!(["results/t/report.html", "plots/t/gap-closed.svg"].iter().all(|file| !lab.read(file).contains("<img")));
    assert_says(&lab.read("results/t/summary.tex"), &[r"a\_b \& 50\%"]);
    assert_says(&lab.read("results/t/summary.md"), &[r"\</script\>", r"\|"]);
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_summary_compiles() {
    let lab = with_awkward_label();
    lab.write(
        "root.tex",
        std::fs::read(repository().join("results/published/sparse-separable-root/summary.tex")).unwrap(),
    );
    lab.compile("booktabs,pgfplots", r"\input{results/t/summary}\input{root}\input{plots/t/gap-closed}");
}
