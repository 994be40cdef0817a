//! bicut as a solver for AMPL, Pyomo and JuMP.

use crate::support::*;

/// Maximise −x − y subject to xy ≥ demand, with x and y between zero and `upper`.
fn nl(options: &str, demand: f64, upper: f64) -> String {
    format!(
        "g{options}\n 2 1 1 0 0\n 1 0\n 0 0\n 2 0 0\n 0 0 0 1\n 0 0 0 0 0\n 2 2\n 0 0\n 0 0 0 0 0\n\
         C0\no2\nv0\nv1\nO0 1\nn0\nr\n2 {demand}\nb\n0 0 {upper}\n0 0 {upper}\nk1\n1\nJ0 2\n0 0\n1 0\nG0 2\n0 -1\n1 -1\n"
    )
}

/// The message, and the words after it.
fn answer(lab: &Lab) -> (String, Vec<String>) {
    let text = lab.read("m.sol");
    let (message, rest) = text.split_once("\n\n").unwrap();
    (message.to_owned(), rest.split_whitespace().map(str::to_owned).collect())
}

#[test]
fn the_answer_repeats_the_options_and_has_the_solution_and_the_bound() {
    let lab = Lab::new("");
    for (options, head) in
        [("3 1 1 0", "Options 3 1 1 0 1 0 2 2"), ("3 0 3 0 1e-05", "Options 5 0 3 0 1 0 2 2 1e-05"), ("0", "")]
    {
        lab.write("m.nl", nl(options, 25.0, 10.0));
        lab.expect(0, "m -AMPL gap=1e-7");
        let (message, words) = answer(&lab);
        assert_says(&message, &["optimal", "objective -", "certified"]);
        let (start, rest) = words.split_at(head.split_whitespace().count());
        assert_eq!([start.join(" "), rest[2..13].join(" ")], [head, "objno 0 0 suffix 6 1 10 0 0 bestbound 0"]);
        for (word, value) in [(0, 5.0), (1, 5.0), (13, -10.0)] {
            assert!((rest[word].parse::<f64>().unwrap() - value).abs() < 1e-2, "{words:?}");
        }
    }
}

#[test]
fn each_status_has_its_code() {
    let lab = Lab::new("");
    let failing = "method=script script=/bin/false";
    for (model, options, end) in [
        (nl("3 1 1 0", 101.0, 10.0), "", "2 0 objno 0 200"),
        (nl("3 1 1 0", 25.0, 1e30).replace("O0 1", "O0 0"), "", "objno 0 300"),
        (nl("3 1 1 0", 0.0, 10.0), "method mccormick time_limit = 1e-9 presolve=False", "objno 0 400"),
        (nl("3 1 1 0", 25.0, 10.0).replace("2 25", "4 25"), "time_limit=1e-9", "2 0 objno 0 470"),
        (nl("3 1 1 0", 25.0, 10.0), failing, "objno 0 500"),
    ] {
        lab.write("m.nl", model);
        expect(0, lab.command("m.nl -AMPL").env("bicut_options", options));
        assert_says(&answer(&lab).1.join(" "), &[end]);
    }
    expect(0, lab.command("m.nl -AMPL script=cat method=script+rlt").env("bicut_options", "script='a b'"));
}

#[test]
fn a_refusal_leaves_no_answer() {
    let lab = Lab::new("");
    lab.write("m.nl", nl("3 1 1 0", 25.0, 10.0));
    for (options, cause) in [("gapp=1", "the nearest is `gap`"), ("seed", "has no value"), ("threads=many", "`many`")] {
        lab.write("m.sol", "an earlier answer");
        assert_says(&lab.expect(2, &format!("m -AMPL {options}")).replace('\'', "`"), &[cause]);
        assert!(!lab.path("m.sol").exists());
    }
    assert_says(&lab.expect(2, "absent -AMPL"), &["absent.nl: cannot be opened"]);
    assert_says(&lab.expect(0, "-v"), &[env!("CARGO_PKG_VERSION")]);
    assert_says(&lab.expect(0, "-="), &["time_limit"]);
}
