//! `bicut verify`.

use serde_json::{Value, json};

use crate::support::*;

fn finished() -> Lab {
    let lab = Lab::new(&config(2, &["row-hull"]));
    lab.expect(0, "run t.toml");
    lab
}

#[test]
fn the_committed_results_verify() {
    let lab = Lab::new("");
    let recipes = page("justfile");
    let published = recipes.lines().find_map(|line| line.strip_prefix("studies := ")).unwrap();
    for name in published.trim_matches('"').split(' ') {
        assert_says(
            &expect(0, lab.command("verify").arg(repository().join("results/published").join(name))),
            &["all agree"],
        );
    }
}

#[test]
fn a_changed_number_in_any_table_or_figure_is_named() {
    let lab = finished();
    let (bound, mean) =
        (lab.runs()[1]["bound"].clone(), number(&lab.table("results/t/summary.csv")[0], "gap_closed_mean"));
    for (file, from, named) in [
        ("results/t/runs.csv", bound.clone(), "non-negative-1 / row-hull: `bound`"),
        ("results/t/summary.csv", mean.to_string(), "`gap_closed_mean`"),
        ("results/t/summary.md", format!("{mean:.1}"), "line"),
        ("results/t/summary.tex", format!("{mean:.1}"), "line"),
        ("results/t/report.html", bound, "line"),
        ("plots/t/gap-closed.svg", "40\n".to_owned(), "line"),
        ("results/t/manifest.json", "0.25\n".to_owned(), "runs.csv"),
    ] {
        let original = lab.read(file);
        assert!(original.contains(&from), "{file}");
        lab.write(file, original.replacen(&from, &from.replacen(|c: char| c.is_ascii_digit(), "1000", 1), 1));
        assert_says(&lab.expect(1, "verify results/t"), &[if file.ends_with("json") { "" } else { file }, named]);
        lab.write(file, original);
    }
    lab.expect(0, "verify results/t --rerun 2");
}

#[test]
fn an_edited_record_is_named() {
    let lab = finished();
    let journal = lab.journals().remove(0);
    std::fs::write(&journal, std::fs::read_to_string(&journal).unwrap().replacen("\"bound\":", "\"bound\":1", 1))
        .unwrap();
    assert_says(&lab.expect(1, "verify results/t"), &["/ feasible points` was changed"]);
}

#[test]
fn a_record_that_is_forged_with_its_check_and_tables_is_still_caught() {
    type Forgery = fn(&mut Value);
    let forgeries: [(Forgery, &str); 4] = [
        (|record| record["model"] = "0123456789abcdef".into(), "hash"),
        (|record| record["point"] = json!(vec![0.0; 40]), "not feasible"),
        (|record| record["value"] = json!(1000.0), "`value`"),
        (|record| record["bound"] = json!(record["bound"].as_f64().unwrap() - 0.01), "run again it is"),
    ];
    for (forgery, named) in forgeries {
        let lab = finished();
        lab.forge(forgery);
        lab.expect(0, "report results/t");
        assert_says(&lab.expect(1, "verify results/t --rerun 2"), &["FAULT sparse-separable-m20", named]);
    }
}
