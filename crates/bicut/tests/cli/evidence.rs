//! The standard table, ablation and the choice of a test set.

use crate::support::*;

/// Eight instances and three methods, with records whose statuses, times and nodes are made up.
pub fn with_known_times(more: &str) -> Lab {
    let method = |label: &str, gap: &str| {
        format!(
            "[[methods]]\nlabel = '{label}'\ncuts = 'mccormick'\nsolver = 'builtin'\nsolve_time_limit = 20\ngap = {gap}\n"
        )
    };
    let instances = "[[instances]]\nfamily = 'sparse-separable'\nm = 6\nn = 6\ndensity = 0.5\ncount = 8\n";
    let lab = Lab::new(&format!(
        "name = 't'\nstudy = 'claims.toml'\n{instances}{}{}{}{more}",
        method("old", "1e-4"),
        method("new", "9e-5"),
        method("twin", "8e-5")
    ));
    let claim = |method: &str| {
        format!(
            "[[claims]]\ntext = '{method} is faster'\ncomparison = 'comparison'\nmethod = '{method}'\nrelation = 'below'\n"
        )
    };
    lab.write("claims.toml", format!("reference = 'A paper of 2020'\n{}{}", claim("new"), claim("twin")));
    lab.expect(0, "run t.toml");
    lab.forge(|record| {
        let job = record["job"].as_str().unwrap().to_owned();
        let Some((instance, label)) = job.split_once(" / ").filter(|_| record["global"].is_object()) else { return };
        let index: usize = instance.rsplit('-').next().unwrap().parse().unwrap();
        let old = [0.2, 0.5, 0.9, 2.0, 5.0, 9.0, 15.0, 20.4][index];
        let seconds = if label == "new" { old / 2.0 } else { old };
        record["seconds"] = seconds.into();
        record["global"]["nodes"] = if index == 0 { 1 } else { (100.0 * seconds) as u64 }.into();
        record["status"] = if seconds > 20.0 { "time-limit" } else { "optimal" }.into();
    });
    lab
}

fn shifted_mean(values: &[f64], shift: f64) -> f64 {
    (values.iter().map(|value| (value + shift).ln()).sum::<f64>() / values.len() as f64).exp() - shift
}

#[test]
fn the_standard_table_has_its_subsets_ratios_tests_and_verdicts() {
    let lab = with_known_times("");
    let printed = lab.expect(0, "report results/t");
    let table = lab.table("results/t/comparison.csv");
    let row = |subset: &str, method: &str| {
        table.iter().find(|row| row["subset"] == subset && row["method"] == method).unwrap()
    };
    let sizes = ["all", "affected", "all-optimal", "[0, limit]", "[1, limit]", "[10, limit]", "[100, limit]"];
    assert_eq!(sizes.map(|subset| number(row(subset, "new"), "instances")), [8.0, 7.0, 7.0, 8.0, 5.0, 2.0, 0.0]);
    assert_eq!(["old", "new", "virtual best"].map(|method| number(row("all", method), "solved")), [7.0, 8.0, 8.0]);

    let old = [0.2, 0.5, 0.9, 2.0, 5.0, 9.0, 15.0, 20.0];
    let new = [0.1, 0.25, 0.45, 1.0, 2.5, 4.5, 7.5, 10.2];
    let nodes = |times: &[f64]| {
        shifted_mean(
            &[&[1.0], &Vec::from_iter(times[1..7].iter().map(|time| (100.0 * time).floor()))[..]].concat(),
            100.0,
        )
    };
    for (column, expected) in [
        ("seconds_ratio", shifted_mean(&new, 1.0) / shifted_mean(&old, 1.0)),
        ("nodes_ratio", nodes(&new) / nodes(&old)),
        // Eight wins of eight, and two methods that meet the reference.
        ("wilcoxon_p", 2.0 * 2.0 / 256.0),
        ("mcnemar_p", 1.0),
    ] {
        assert!((number(row("all", "new"), column) - expected).abs() < 1e-9, "{column}");
    }
    assert_eq!([number(row("all", "twin"), "seconds_ratio"), number(row("all", "twin"), "wilcoxon_p")], [1.0, 1.0]);
    let verdicts = ["new is faster than old by more than noise", "between twin and old is within noise"];
    assert_says(
        &printed,
        &[verdicts[0], verdicts[1], "agrees: new is faster [A paper of 2020", "within noise: twin is faster"],
    );
    assert_says(&lab.read("results/t/report.html"), &[verdicts[0], verdicts[1], "A paper of 2020"]);
    let solved = lab.table("plots/t/solved-by-time.csv");
    assert_eq!(
        ["old", "new"].map(|method| number(solved.iter().rfind(|row| row["series"] == method).unwrap(), "solved")),
        [7.0, 8.0]
    );
}

#[test]
fn a_config_chooses_the_reference_and_the_brackets_but_no_biased_subset() {
    let table = "[[tables]]\nkind = 'comparison'\nrelative_to = 'new'\nbrackets = [2]\nfilter = { method = ['old', 'new', 'twin'] }\n";
    let lab = with_known_times("");
    lab.write("t.toml", lab.read("t.toml") + table);
    assert_says(&lab.expect(2, "run t.toml"), &["claims.toml:", "`new` is the reference"]);
    lab.write("claims.toml", lab.read("claims.toml").replace("'new'", "'old'"));
    lab.expect(0, "run t.toml");
    let rows = lab.table("results/t/comparison.csv");
    assert!(rows.len() == 16 && rows[1]["seconds_ratio"] == "1.0" && rows[15]["subset"] == "[2, limit]");
    for (old, new, advice) in [
        ("{ method = ['old', 'new', 'twin'] }", "{ seconds = { min = 1 } }", "biased"),
        ("relative_to = 'new'", "relative_to = 'neu'", "`new`"),
        ("[2]", "[2, 1]", "rising order"),
        ("['old', 'new', 'twin']", "'new'", "two methods"),
    ] {
        lab.write("bad.toml", lab.read("t.toml").replace(old, new));
        assert_says(&lab.expect(2, "run bad.toml --dry-run"), &["bad.toml:", advice]);
    }
}

#[test]
fn a_method_with_a_tighter_limit_is_not_called_faster() {
    for limit in ["solve_time_limit = 1e-6", "solve_time_limit = 20\nnode_limit = 1"] {
        let lab = with_known_times(&format!(
            "[[methods]]\nlabel = 'hasty'\ncuts = 'mccormick'\nsolver = 'builtin'\n{limit}\n"
        ));
        lab.write("claims.toml", lab.read("claims.toml").replace("twin", "hasty"));
        let printed = lab.expect(0, "run t.toml");
        let warnings = ["hasty is not compared, since its", "new solves another task: its"];
        assert_says(&printed, &[warnings[0], warnings[1], "no data: hasty is faster"]);
        assert_says(&lab.read("results/t/comparison.tex"), &warnings);
        let hasty = &lab.table("results/t/comparison.csv")[3];
        assert_eq!(["method", "seconds_ratio", "wilcoxon_p"].map(|column| &hasty[column]), ["hasty", "", ""]);
    }
}

#[test]
fn unequal_samples_show_their_counts_and_are_compared_on_the_common_instances() {
    let own = "[[tables]]\nname = 'own'\nby = 'method'\ncolumns = [{ measure = 'gap_closed' }]\n\
        [[tables]]\nname = 'large'\nby = 'method'\ncolumns = [{ measure = 'cuts', statistic = 'count', filter = { gap_closed = { min = 50 } } }]\n";
    let lab = Lab::new(&(config(5, &["square-root", "row-hull"]) + own));
    lab.expect(0, "run t.toml");
    lab.forge(|record| {
        if record["job"].as_str().unwrap().ends_with("-0 / square-root") {
            (record["status"], record["bound"]) = ("not-applicable".into(), serde_json::Value::Null);
        }
    });
    lab.expect(0, "report results/t");
    let gaps = Vec::from_iter(
        lab.runs().iter().filter(|run| run["method"] == "row-hull").map(|run| number(run, "gap_closed")),
    );
    let on_common = gaps[1..].iter().sum::<f64>() / 4.0;
    for (file, value, count) in [
        ("results/t/summary.csv", "gap_closed_common_mean", "common"),
        ("results/t/own.csv", "gap_closed (common)", "gap_closed (common n)"),
        ("plots/t/gap-closed.csv", "common", "common_count"),
    ] {
        let row = lab.table(file).pop().unwrap();
        assert!((number(&row, value) - on_common).abs() < 1e-3 && number(&row, count) == 4.0, "{file}: {row:?}");
    }
    assert_says(&lab.read("results/t/summary.md"), &["gap closed on common", "| on common |", " (5) |"]);
    assert_says(&lab.read("plots/t/gap-closed.tex"), &["The samples differ", "mark=o"]);
    assert_says(&lab.read("plots/t/gap-by-time.tex"), &["on the 4 common instances"]);
    assert_eq!(
        number(&lab.table("results/t/large.csv")[1], "cuts"),
        gaps.iter().filter(|&&gap| gap >= 50.0).count() as f64
    );
}

#[test]
fn ablation_leaves_out_each_family_and_each_member_of_auto() {
    let lab = Lab::new(&(config(2, &["row-hull+lifted-cover"]) + "ablate = true\naggregate = 2\n"));
    lab.expect(0, "run t.toml");
    let families = |label: &str| {
        let rows = lab.table("results/t/families.csv").into_iter().filter(|row| row["method"].ends_with(label));
        std::collections::BTreeSet::from_iter(rows.map(|row| row["family"].clone())).into_iter().collect::<Vec<_>>()
    };
    assert_eq!(families("without row-hull"), ["lifted-cover", "mccormick"]);
    assert_eq!(families("without lifted-cover"), ["mccormick", "row-hull"]);
    let (by_family, bars) = (lab.table("results/t/by-family.csv"), lab.table("plots/t/family-binding.csv"));
    assert!(by_family.len() == 4 && (number(&by_family[1], "binding") - number(&bars[1], "binding")).abs() < 1e-3);

    lab.write("t.toml", config(1, &["auto"]) + "ablate = true\neffort = 0.05\n");
    lab.expect(0, "run t.toml");
    assert!(
        families("auto").contains(&"row-hull".to_owned())
            && !families("without row-hull").contains(&"row-hull".to_owned())
    );
    assert_says(&lab.expect(2, "bound model.lp --set without=rtl"), &["`rlt`"]);
    lab.write("t.toml", config(1, &["mccormick"]) + "ablate = true\n");
    assert_says(&lab.expect(2, "run t.toml"), &["no family to do without"]);
    lab.write("t.toml", config(1, &["mccormick", "auto+gomory"]) + "ablate = true\n");
    assert_eq!(lab.expect(0, "run t.toml --dry-run").matches("without gomory").count(), 1);
}

#[test]
fn an_instance_stays_in_the_ablation_where_the_other_families_do_not_apply() {
    let lab =
        Lab::new(&(config(2, &["row-hull+binary-cover"]) + "ablate = true\nsolver = 'builtin'\nnode_limit = 5\n"));
    lab.expect(0, "run t.toml");
    assert!(lab.runs().iter().all(|run| run["status"] != "not-applicable"));
    assert_eq!(lab.table("results/t/comparison.csv")[0]["instances"], "2");
}

#[test]
fn a_swept_setting_keeps_its_default_value_in_a_table() {
    for (key, values) in [("branching", ["'reliability'", "'most-violated'"]), ("tolerance", ["0", "0.001"])] {
        let sweep = format!("solver = 'builtin'\nnode_limit = 5\n{key} = [{}]\n", values.join(", "));
        let table = format!("[[tables]]\nname = 'own'\nby = '{key}'\ncolumns = [{{ measure = 'nodes' }}]\n");
        let lab = Lab::new(&(config(1, &["mccormick"]) + &sweep + &table));
        lab.expect(0, "run t.toml");
        let rows = lab.table("results/t/own.csv");
        assert_eq!(Vec::from_iter(rows.iter().map(|row| &row[key])), values.map(|value| value.trim_matches('\'')));
    }
}

#[test]
fn a_plug_ins_setting_acts_on_the_methods_of_a_sweep_that_have_it() {
    let sweep = "solver = 'builtin'\nbranching = ['reliability', 'most-violated']\nreliability_lookahead = [1, 8]\n";
    let lab = Lab::new(&(config(1, &["mccormick"]) + sweep));
    assert_says(
        &lab.expect(0, "run t.toml --dry-run"),
        &["4 jobs would run", "branching=most-violated solver=builtin\n"],
    );
    lab.write("t.toml", lab.read("t.toml").replace("['reliability', 'most-violated']", "'most-violated'"));
    assert_says(
        &lab.expect(2, "run t.toml"),
        &["t.toml:12: ", "`reliability_lookahead` is a setting of `reliability`"],
    );
}

pub fn with_models(instances: &str) -> Lab {
    let lab = Lab::new(&format!(
        "name = 't'\n[[instances]]\nfiles = 'in/*.lp'\n{instances}\n[[methods]]\ncuts = 'square-root'\n"
    ));
    std::fs::create_dir(lab.path("in")).unwrap();
    lab.write("in/hyperbola.lp", HYPERBOLA);
    lab.write("in/exact.lp", HYPERBOLA.replace("0.25", "1"));
    lab.write(
        "in/disc.lp",
        "min\n x + y + i\nst\n [ x ^ 2 + x * y + y ^ 2 ] <= 1\nbounds\n -2 <= x <= 2\n -2 <= y <= 2\nbinary\n i\nend\n",
    );
    lab.write("in/broken.lp", "min\n x +\nst\n >=");
    lab
}

#[test]
fn where_keeps_the_files_that_inspect_describes_and_the_report_says_why_not_the_others() {
    let lab = with_models("");
    let output = lab.command("inspect in/broken.lp in/disc.lp in/exact.lp in/hyperbola.lp --csv").output().unwrap();
    lab.write("facts.csv", output.stdout);
    let facts = |column: &str| Vec::from_iter(lab.table("facts.csv").iter().map(|row| row[column].clone()));
    assert_eq!([facts("convex"), facts("has_gap")], [["", "true", "false", "false"], ["", "true", "false", "true"]]);
    assert!(output.status.code() == Some(1) && facts("error")[0].contains("broken.lp") && facts("variables")[1] == "3");

    for (conditions, kept) in [
        ("variables = { max = 2 }, has_gap = true", "hyperbola"),
        ("convex = true", "disc"),
        ("integer_variables = 0, structure = ['separable', 'linear']", "exact hyperbola"),
        ("applies = 'eigenvector', variables = { min = 3 }", "disc"),
    ] {
        let lab = with_models(&format!("where = {{ {conditions} }}"));
        lab.expect(0, "run t.toml");
        assert_eq!(Vec::from_iter(lab.runs().iter().map(|run| run["instance"].as_str())).join(" "), kept);
        assert_says(&lab.read("results/t/summary.md"), &["## Left out", "| broken | it cannot be read"]);
    }
    for (conditions, advice) in [
        ("variabels = 3", "`variables`"),
        ("rows = { min = 9 }", "no file is left"),
        ("rows = { min = 2, max = 1 }", "holds nothing"),
    ] {
        assert_says(
            &with_models(&format!("where = {{ {conditions} }}")).expect(2, "run t.toml"),
            &["t.toml:4: ", advice],
        );
    }
}

#[test]
fn a_split_has_two_parts_that_depend_on_the_seed_and_the_names_alone() {
    let lab = with_models("");
    (0..40).for_each(|index| lab.write(&format!("in/m{index}.lp"), HYPERBOLA));
    let part = |files: &str, split: &str| {
        lab.write(
            "t.toml",
            format!(
                "name = 't'\n[[instances]]\nfiles = '{files}'\nsplit = {{ {split} }}\n[[methods]]\ncuts = 'mccormick'\n"
            ),
        );
        let listed = lab.expect(0, "run t.toml --dry-run");
        std::collections::BTreeSet::from_iter(
            listed.lines().filter_map(|line| Some(line.strip_suffix(" / mccormick")?.to_owned())),
        )
    };
    let [tune, report] = ["tune", "report"].map(|name| part("in/m*.lp", &format!("part = '{name}', share = 0.3")));
    assert!(tune.is_disjoint(&report) && tune.len() + report.len() == 40 && (6..=18).contains(&tune.len()));
    assert!(part("in/m?.lp", "part = 'report', share = 0.3").is_subset(&report));
    assert_ne!(part("in/m*.lp", "part = 'tune', share = 0.3, seed = 2"), tune);
}
