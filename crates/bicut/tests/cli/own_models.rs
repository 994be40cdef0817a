//! Models that users bring: formats, bounds, limits, known optima and `bicut inspect`.

use std::process::Command;

use crate::support::*;

const FILES: &str = "name = \"t\"\n[[methods]]\ncuts = \"mccormick\"\n[[instances]]\nfiles = \"models/*\"\n";

#[test]
fn every_format_gives_the_same_bound_and_a_refused_file_costs_only_its_own_jobs() {
    let lab = Lab::new(FILES);
    for format in ["lp", "mps", "qplib"] {
        lab.write(&format!("models/é {format}.{}", format.to_uppercase()), sample(&format!("blend.{format}")));
    }
    lab.write("models/cone.mps", sample("blend.mps").replace("QUADOBJ", "CSECTION"));
    std::fs::File::create(lab.path("models/huge.lp")).unwrap().set_len(200 << 20).unwrap();
    assert_says(
        &lab.expect(1, "run t.toml"),
        &["models/cone.mps:23: cone", "models/huge.lp: cannot be read: it is over the limit"],
    );
    let runs = lab.runs();
    assert_eq!(
        runs.iter().map(|row| row["status"].as_str()).collect::<Vec<_>>(),
        ["refused", "refused", "ok", "ok", "ok"]
    );
    assert!(
        runs[2..]
            .iter()
            .all(|row| row["bound"] == runs[2]["bound"] && number(row, "bound") >= number(row, "best_known"))
    );
    lab.expect(0, "verify results/t");
    lab.expect(1, "merge results/t --out merged");
    assert_eq!(lab.read("merged/results/t/runs.csv"), lab.read("results/t/runs.csv"));
}

#[test]
fn a_given_value_is_the_target_and_a_check_on_every_bound() {
    // McCormick gives 0.5, and the optimum is 1.
    let lab = Lab::new(&format!("{FILES}optima = \"known.solu\"\n"));
    lab.write("models/a.lp", HYPERBOLA);
    for (entry, status, best, proven, says) in [
        ("=opt= A.lp 1", 0, 1.0, "true", ""),
        ("=best= a 0.9", 0, 0.9, "false", "comes from the table of optima"),
        ("=opt= a 2", 0, 1.0, "false", "was beaten"),
        ("=opt= a 0.4", 1, 0.4, "true", "contradicts the value in the table"),
    ] {
        lab.write("known.solu", entry);
        assert_says(&lab.expect(status, "run t.toml"), &[says]);
        let row = &lab.runs()[0];
        assert!((number(row, "best_known") - best).abs() < 1e-6 && row["proven_optimal"] == proven, "{row:?}");
    }
    lab.write("known.solu", "=opt= b 1");
    assert_says(&lab.expect(2, "run t.toml"), &["t.toml:6: ", "none of these files"]);
    lab.write("known.solu", "\n=opt= a one");
    assert_says(&lab.expect(2, "run t.toml"), &["known.solu:2: "]);
}

#[test]
fn a_convex_row_bounds_its_free_variables() {
    let lab = Lab::new("");
    lab.write("a.lp", "max\n x\nst\n - 3 x + [ x^2 + x * y + y^2 ] <= 9\nbounds\n x free\n y free\nend");
    // The ellipse reaches from x = −2 to x = 6.
    let bound = lab.json(0, "bound a.lp -m mccormick --json")["bound"].as_f64().unwrap();
    assert!((6.0..6.0 + 1e-9).contains(&bound), "{bound}");
    lab.write("a.lp", lab.read("a.lp").replace("x * y", "2 x * y"));
    assert_says(&lab.expect(0, "bound a.lp -m mccormick"), &["unbounded", "factor `x`"]);
}

#[test]
fn inspect_shows_the_structure_and_why_a_family_does_not_apply() {
    let lab = Lab::new("");
    lab.write("a.lp", HYPERBOLA);
    lab.write("open.lp", HYPERBOLA.replace(" y <= 1\n", ""));
    lab.write("b.mps", sample("blend.mps"));
    let parts = [
        "connected blocks: 1",
        "row-hull            applies to 1 of 1 rows",
        "binary-cover        does not apply: no bounded row",
    ];
    assert_says(&lab.expect(0, "inspect a.lp"), &parts);
    assert_says(&lab.expect(0, "inspect open.lp"), &["factor `y`", "orthogonal          applies to 1"]);
    assert_says(
        &lab.expect(0, "inspect b.mps"),
        &["general quadratic; connected blocks: 2", "derived from the rows for 1 factors"],
    );
    let facts = lab.json(0, "inspect b.mps --json");
    assert_eq!([&facts["variables"], &facts["rows"], &facts["products"], &facts["squares"]], [3, 2, 3, 2]);
    lab.write("long.lp", HYPERBOLA.replace("bounds", &format!("{}bounds", " [ x * y ] + x >= 0\n".repeat(250_000))));
    assert_says(&lab.expect(0, "inspect long.lp"), &["250001 quadratic", "not tried above 500000"]);
}

#[test]
#[cfg(target_os = "linux")]
fn what_is_over_a_limit_is_refused_within_a_gigabyte() {
    let lab = Lab::new(
        &config(1, &["mccormick"])
            .replace("m = 20", &format!("m = {:?}", Vec::from_iter(1..5000)))
            .replace("n = 20", "n = [1, 2, 3]"),
    );
    std::fs::File::create(lab.path("huge.mps")).unwrap().set_len(5 << 30).unwrap();
    lab.write("counts.qplib", "name\nQCQ\nminimize\n4000000000\n");
    lab.write("terms.lp", format!("min\n{}\nend", "+x".repeat(10_000_001)));
    lab.write(
        "names.lp",
        format!("min\n x\ngeneral\n{}end", (0..1_000_000).map(|index| format!("x{index}\n")).collect::<String>()),
    );
    expect(
        0,
        Command::new("sh").args(["-c", "head -c 200000000 /dev/zero | gzip -1 > bomb.lp.gz"]).current_dir(lab.path("")),
    );
    for (arguments, cause) in [
        ("inspect huge.mps", "128 MB"),
        ("inspect bomb.lp.gz", "128 MB"),
        ("inspect counts.qplib", "1000000 variables"),
        ("inspect names.lp", "1000000 variables"),
        ("inspect terms.lp", "10000000 terms"),
        ("run t.toml", "10000 combinations"),
    ] {
        let mut capped = Command::new("sh");
        capped
            .args(["-c", &format!("ulimit -v 1000000; exec \"$0\" {arguments}")])
            .arg(lab.binary())
            .current_dir(lab.path(""));
        // OpenBLAS reserves address space for each processor as it is loaded.
        assert_says(&expect(2, capped.env("OPENBLAS_NUM_THREADS", "1")), &[cause]);
    }
}

#[test]
fn a_polynomial_and_factors_without_upper_bounds_are_bounded_and_solved() {
    let lab = Lab::new("");
    lab.write("cubic.pip", "min\n x + y + z\nst\n x y z >= 8\nend");
    lab.write("open.lp", "min\n x + y\nst\n x + [ x * y ] >= 4\nend");
    for (file, method, optimum) in [("cubic.pip", "polynomial-cover", 6.0), ("open.lp", "orthogonal", 3.0)] {
        let bound = lab.json(0, &format!("bound {file} -m {method} --json"))["bound"].as_f64().unwrap();
        let solved = lab.json(0, &format!("solve {file} -m {method} --json"));
        assert!((optimum - 1e-3..optimum + 1e-6).contains(&bound), "{bound}");
        assert!(
            solved["status"] == "optimal" && (solved["primal_bound"].as_f64().unwrap() - optimum).abs() < 1e-3,
            "{solved}"
        );
    }
}

#[test]
fn highs_solves_products_with_a_binary_factor_and_refuses_others() {
    let lab = Lab::new("");
    lab.write("a.lp", HYPERBOLA);
    lab.write("binary.lp", HYPERBOLA.replace("end", "binary\n x\nend"));
    let solved = lab.json(0, "solve binary.lp --solver highs -m mccormick --json");
    assert!(
        ["dual_bound", "primal_bound"].iter().all(|key| (solved[key].as_f64().unwrap() - 1.25).abs() < 1e-4),
        "{solved}"
    );
    assert_says(&lab.expect(2, "solve a.lp --solver highs"), &["`x * y` has none"]);
}

#[test]
fn highs_takes_cuts_with_products_that_the_model_lacks() {
    let lab = Lab::new("");
    lab.write(
        "m.lp",
        "max\n [ 2 a * b + 2 b * c + 2 c * d ] / 2\nst\n 2 a + 2 b + 2 c + 2 d <= 5\nbinary\n a b c d\nend\n",
    );
    assert_says(&lab.expect(0, "bound m.lp -m rlt --show-cuts"), &["b·d"]);
    let solved = lab.json(0, "solve m.lp --solver highs -m rlt --json");
    assert!(solved["status"] == "optimal" && solved["primal_bound"] == 1.0, "{solved}");
}

#[test]
fn an_experiment_keeps_the_names_of_an_nl_file() {
    let lab = Lab::new("name = \"t\"\n[[instances]]\nfiles = \"*.nl\"\n[[methods]]\ncuts = \"obbt+rlt\"\n");
    for stem in ["good", "exp"] {
        let nl = sample("blend.nl");
        lab.write(&format!("{stem}.nl"), if stem == "good" { nl } else { nl.replace("o5\nv2\nn2", "o44\nv2") });
        lab.write(&format!("{stem}.row"), sample("blend.row"));
    }
    lab.expect(1, "run t.toml");
    let runs = lab.runs();
    assert_says(&runs[0]["message"], &["exp.nl:22: row `c`: the function `exp`"]);
    assert_eq!(runs[1]["status"], "ok");
    lab.expect(1, "merge results/t --out merged");
    lab.expect(0, "verify merged/results/t --rerun 2");
}
