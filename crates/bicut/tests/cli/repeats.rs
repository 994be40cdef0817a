//! Repeats, and the statistics that take the instance as their unit.

use serde_json::Value;

use crate::support::*;

const TREES: &str = "[[instances]]\nfamily = 'sparse-separable'\nm = 28\nn = 28\ndensity = 0.2\nsigns = 'mixed'\ncount = 6\n\
    [[methods]]\nlabel = 'plain'\ncuts = 'mccormick'\nsolver = 'builtin'\n\
    [[methods]]\nlabel = 'hull'\ncuts = 'row-hull'\nsolver = 'builtin'\n";

fn with_top(top: &str) -> String {
    format!("name = 't'\n{top}\n{TREES}")
}

#[test]
fn raising_the_repeats_runs_only_what_is_new_and_repeat_zero_is_the_plain_run() {
    let lab = Lab::new(&with_top(""));
    lab.expect(0, "run t.toml");
    let once = lab.runs();
    lab.write("t.toml", with_top("repeats = 2\npermute = true"));
    assert_says(&lab.expect(0, "run t.toml"), &["t: 12 jobs to run", "hull, repeat 1"]);
    lab.write("t.toml", with_top("repeats = 3\npermute = true"));
    assert_says(&lab.expect(0, "run t.toml"), &["t: 12 jobs to run"]);
    let runs = lab.runs();
    assert_eq!(runs.len(), 36);
    for (first, repeats) in once.iter().zip(runs.chunks(3)) {
        assert!(["bound", "nodes", "seconds"].iter().all(|&column| first[column] == repeats[0][column]));
        assert_eq!(Vec::from_iter(repeats.iter().map(|run| &run["repeat"])), ["0", "1", "2"]);
        assert!(repeats.iter().all(
            |run| run["status"] == "optimal" && (number(run, "bound") / number(first, "bound") - 1.0).abs() < 2e-4
        ));
    }
    assert!(runs.chunks(3).any(|repeats| repeats[1]["nodes"] != repeats[2]["nodes"]));
    assert_says(&lab.expect(0, "status results/t"), &["42 done"]);
    assert_says(&lab.expect(0, "verify results/t --rerun 36"), &["36 jobs run again: all agree"]);

    // The same jobs on two machines.
    for shard in [1, 2] {
        lab.expect(0, &format!("run t.toml --shard {shard}/2 --out m{shard}"));
    }
    lab.expect(0, "merge m1/results/t m2/results/t --out merged");
    assert_says(&lab.expect(0, "compare results/t merged/results/t"), &["36 runs agree"]);
    lab.write("t.toml", with_top("repeats = 3"));
    assert_says(&lab.expect(0, "run t.toml --dry-run"), &["24 jobs would run"]);
}

#[test]
fn methods_take_turns_to_go_first() {
    let listed = Lab::new(&with_top("repeats = 2")).expect(0, "run t.toml --dry-run");
    let jobs = Vec::from_iter(listed.lines().filter_map(|line| Some(line.split_once(" / ")?.1)).take(10));
    let first = ["feasible points", "plain", "hull", "hull, repeat 1", "plain, repeat 1"];
    assert_eq!(jobs, [first, ["feasible points", "hull", "plain", "plain, repeat 1", "hull, repeat 1"]].concat());
}

#[test]
fn every_method_gets_the_same_order_and_answers_under_the_users_names() {
    let script = "read -r model; echo \"$model\" >> \"$1\"\nwhile read -r point; do echo '{\"cuts\": []}'; done\n";
    let command = "grep -v '^\\\\' \"$1\" | cksum >> seen-files; echo \"$3\" >> seen-seeds\n\
        echo '{\"status\": \"node-limit\", \"solution\": {\"a\": 1, \"b\": 2, \"c\": 3, \"d\": 4}}' > \"$2\"\n";
    let lab = Lab::new(
        "name = 't'\nrepeats = 3\npermute = true\nsave_cuts = true\n[[instances]]\nfiles = 'm.lp'\n\
        [[methods]]\ncuts = 'script'\nscript = ['sh s.sh first.log', 'sh s.sh second.log']\n\
        [[methods]]\ncuts = 'square-root'\n\
        [[methods]]\ncuts = 'mccormick'\nsolver = 'command'\ncommand = 'sh c.sh {model} {result} {seed}'\n",
    );
    lab.write("m.lp", "min\n a + 2 b + 3 c + 4 d\nst\n r: [ a * b ] >= 2\n s: [ c * d ] >= 12\nbounds\n a <= 5\n b <= 5\n c <= 5\n d <= 5\nend\n");
    lab.write("s.sh", script);
    lab.write("c.sh", command);
    lab.expect(0, "run t.toml --jobs 1");
    let distinct = |name: &str| std::collections::BTreeSet::from_iter(lab.read(name).lines().map(str::to_owned)).len();
    assert_eq!(lab.read("first.log"), lab.read("second.log"));
    assert_eq!([distinct("first.log"), distinct("seen-files"), distinct("seen-seeds")], [3; 3]);
    let names = |line: &str| serde_json::from_str::<Value>(line).unwrap()["variables"].to_string();
    assert!(
        lab.read("first.log")
            .lines()
            .map(names)
            .any(|order| order != names(lab.read("first.log").lines().next().unwrap()))
    );
    for run in lab.runs() {
        match run["method"].as_str() {
            "square-root" => {
                assert!((number(&run, "bound") - 28.0).abs() < 1e-3, "{run:?}");
                let cuts: Value =
                    serde_json::from_str(&lab.read(&format!("results/t/cuts/{}", run["cuts_file"]))).unwrap();
                let of_r = cuts["cuts"].as_array().unwrap().iter().find(|cut| cut["row"] == "r").unwrap().to_string();
                assert!(of_r.contains("[\"a\",") && !of_r.contains("[\"c\","), "{of_r}");
            }
            method if method.contains("command") => assert!(number(&run, "primal_bound") <= 30.0),
            _ => {}
        }
    }
    assert_says(
        &lab.expect(0, "verify results/t --rerun 9"),
        &["3 jobs run again: no fault, but 9 jobs could not", "they run a script"],
    );
}

#[test]
fn the_instance_is_the_unit_of_every_mean() {
    let table = "[[tables]]\nname = 'own'\nby = 'method'\ncolumns = [{ measure = 'nodes' }, { measure = 'solved' }, \
        { heading = 'n', measure = 'nodes', statistic = 'count' }]\n";
    let lab = Lab::new(&(with_top("repeats = 4\npermute = true") + table));
    lab.expect(0, "run t.toml");
    let nodes =
        Vec::from_iter(lab.runs().iter().filter(|run| run["method"] == "plain").map(|run| number(run, "nodes")));
    let means = Vec::from_iter(nodes.chunks(4).map(|repeats| repeats.iter().sum::<f64>() / 4.0));
    let mean = means.iter().sum::<f64>() / 6.0;
    // Student's quantile for five degrees of freedom.
    let margin = 2.570582 * (means.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / 5.0 / 6.0).sqrt();
    let own = &lab.table("results/t/own.csv")[0];
    assert!(
        (number(own, "nodes") - mean).abs() < 1e-9 && number(own, "solved") == 6.0 && number(own, "n") == 6.0,
        "{own:?}"
    );
    let row = lab.read("results/t/summary.md").lines().find(|line| line.starts_with("| plain |")).unwrap().to_owned();
    let shown: f64 = row.split(" ± ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((shown - margin).abs() <= 0.5, "{row} {margin}");
    assert_eq!(number(&lab.table("results/t/summary.csv")[0], "counted"), 6.0);
    assert_eq!(number(&lab.table("results/t/comparison.csv")[0], "instances"), 6.0);
}
