//! Each rule on small proofs: what it gives, and that it gives no more.

use bicut_formats::parse_lp;
use bicut_proof::{FORMAT, ProofError, Proven, check, model_line};

fn checked(lp: &str, steps: &str) -> Result<Proven, ProofError> {
    let model = parse_lp(lp).unwrap();
    check(&model, &format!("{FORMAT}\n{}\n{steps}\nend\n", model_line(&model)))
}

#[track_caller]
fn assert_proves(lp: &str, steps: &str, expected: f64) {
    let bound = checked(lp, steps).unwrap().bound.unwrap();
    assert!(bound <= expected && expected - bound < 1e-12, "{bound}");
}

#[track_caller]
fn assert_refused(lp: &str, steps: &str, line: usize, cause: &str) {
    let error = checked(lp, steps).unwrap_err();
    assert!(error.line == line && error.cause.contains(cause), "{error}");
}

/// Its optimum is 10, and McCormick's bound 5.
const HYPERBOLA: &str = "min\n x + y\nst\n [ x * y ] >= 25\nbounds\n x <= 10\n y <= 10\nend";

#[test]
fn a_sum_pays_for_what_is_left_on_the_box() {
    assert_proves(HYPERBOLA, "bound 0.2 Lr0 0.1 Lx0*Ux1 0.1 Ux0*Lx1", 5.0);
    // 0.1 x y is left, of which the box allows none.
    assert_proves(HYPERBOLA, "bound 0.1 Lr0 0.1 Lx0*Ux1 0.1 Ux0*Lx1", 2.5);
    assert_proves(HYPERBOLA, "bound 0.3 Lr0 0.1 Lx0*Ux1 0.1 Ux0*Lx1", -2.5);
}

#[test]
fn a_step_gets_what_it_proves_and_not_what_it_claims() {
    let steps = "s1 sum 1 x0 1 x1 >= 12 : 0.2 Lr0 0.1 Lx0*Ux1 0.1 Ux0*Lx1\nbound 1 s1";
    assert_proves(HYPERBOLA, steps, 5.0);
    assert_eq!(checked(HYPERBOLA, steps).unwrap().shortfall.unwrap().line, 3);
}

#[test]
fn the_numbers_are_the_files_decimals() {
    // In doubles, 0.1 + 0.2 exceeds 0.3, and both models would be infeasible.
    for row in ["0.1 x + 0.2 y", "0.1 x + 0.2 x"] {
        let lp = format!("min\n x + y\nst\n {row} <= 0.3\nbounds\n x = 1\n y = 1\nend");
        assert_eq!(checked(&lp, "s1 sum >= 1 : 1 Ur0\nbound").unwrap().bound, Some(2.0));
    }
    let lp = "min\n x\nst\n 0.1 x <= 0.0999999999999999\nbounds\n x = 1\nend";
    assert_eq!(checked(lp, "s1 sum >= 1 : 1 Ur0").unwrap().bound, None);
}

#[test]
fn a_maximum_gets_an_upper_bound_that_is_rounded_up() {
    let bound = checked("max\n x\nst\n 3 x <= 1\nend", "bound 1/3 Ur0").unwrap().bound.unwrap();
    assert!(bound.mul_add(3.0, -1.0) > 0.0 && bound < 0.333333333333334);
}

#[test]
fn a_term_without_a_bound_must_cancel() {
    let lp = "min\n x\nst\n 3 x >= 1\nbounds\n x free\nend";
    assert_refused(lp, "bound 0.333333333333333333333 Lr0", 3, "`x` does not cancel");
    // The step shows 1.5 x ≥ 0.5, and not x ≥ 0.5.
    assert_proves(lp, "s1 sum 1 x0 >= 0.5 : 0.5 Lr0\nbound", 1.0 / 3.0);
}

#[test]
fn squares_bound_a_convex_function_without_a_box() {
    let lp = "min\n - 2 x + [ 4 x ^ 2 - 4 x * y + 2 y ^ 2 ] / 2\nbounds\n x free\n y free\nend";
    assert_proves(lp, "s1 squares 1 x0 -1 x1\nbound 1 s1", -1.0);
    assert_refused(lp, "s1 squares 1 x0 -1 x1\nbound 1.5 s1", 4, "does not cancel");
}

#[test]
fn corners_give_the_minimum_on_a_cycle_and_use_a_binarys_square() {
    let lp = "min\n - x - y - z + [ 2 x * y + 2 y * z + 2 x * z ] / 2\nbounds\n x <= 1\n y <= 1\n z <= 1\nend";
    assert_proves(lp, "s1 corners -1 x0 -1 x1 -1 x2 1 x0x1 1 x1x2 1 x0x2 >= 0 :\nbound 1 s1", -1.0);
    let (square, steps) =
        ("min\n - x + [ 2 x ^ 2 ] / 2\nbounds\n x <= 1\n", "s1 corners 1 x0x0 -1 x0 >= 0 :\nbound 1 s1");
    assert_proves(&format!("{square}general\n x\nend"), steps, 0.0);
    assert_proves(&format!("{square}end"), steps, -1.0);
}

#[test]
fn a_quotient_needs_the_sign_of_its_divisor() {
    let steps = "s1 sum 1 x0x1 >= 25 : 1 Lr0\ns2 divide 1 x0 >= 9 : x0x1\nbound";
    assert_proves(HYPERBOLA, steps, 2.5);
    let signed = HYPERBOLA.replace(" x <= 10\n y <= 10", " -10 <= x <= 10\n -10 <= y <= 10");
    assert_proves(&signed, steps, -20.0);
    let root = |lower: i32| format!("min\n x\nst\n [ x ^ 2 ] >= 2\nbounds\n {lower} <= x <= 9\nend");
    let steps = "s1 sum 1 x0x0 >= 2 : 1 Lr0\ns2 divide 1 x0 >= 9 : x0x0\nbound";
    assert_proves(&root(-1), steps, 2f64.sqrt());
    assert_proves(&root(-2), steps, -2.0);
}

#[test]
fn only_whole_terms_are_rounded_and_split_with_a_gap() {
    let (lp, rounding) = ("min\n x\nst\n 2 x >= 1\nbounds\n x <= 5\n", "s1 sum 1 x0 >= 1 : 0.5 Lr0\nbound");
    let split = "s1 split 1 x0 >= 1 : 1 x0 >= 1\ns2 else\ns3 sum >= 1 : 1 Lr0\ns4 join\nbound";
    for (integers, by_rounding, by_split) in [("general\n x\n", 1.0, 1.0), ("", 0.5, 0.0)] {
        assert_proves(&format!("{lp}{integers}end"), rounding, by_rounding);
        assert_proves(&format!("{lp}{integers}end"), split, by_split);
    }
}

#[test]
fn nothing_of_a_case_outlives_it() {
    let case = "s1 split 1 x0 >= 20 : 1 x0 >= 20\ns2 sum 1 x1 >= 5 :\ns3 else\n";
    assert_proves(HYPERBOLA, &format!("{case}s4 join\nbound"), 0.0);
    assert_refused(HYPERBOLA, &format!("{case}s4 join 1 s1"), 6, "`s1` names nothing");
    assert_refused(HYPERBOLA, &format!("{case}s4 join\nbound 1 s3"), 7, "`s3` names nothing");
    assert_refused(HYPERBOLA, &format!("{case}bound"), 6, "inside a split");
    assert_refused(HYPERBOLA, "s1 split 1 x0 >= 20 : >= 1", 4, "still open");
    assert_refused(HYPERBOLA, "s1 split 1 x0 >= 20 : >= 1\ns2 join", 4, "no `else`");
}

#[test]
fn the_row_rule_finds_the_point_inside_a_block() {
    assert_proves(HYPERBOLA, "s1 row 11 : 1 Lr0 | 1 x0 , 1 x1 ; 1 x0x1 ; 1 x0 1 x1\nbound 1 s1", 10.0);
    assert_refused(HYPERBOLA, "s1 row 11 : 1 Lr0 | 1 x0 ; 1 x0x0 ; 1 x0", 3, "an even variable and an odd one");
}

#[test]
fn assumed_cuts_are_counted() {
    let proven = checked(HYPERBOLA, "s1 assume 1 x0 1 x1 >= 17\nbound 1 s1").unwrap();
    assert_eq!((proven.bound, proven.assumed_cuts), (Some(17.0), 1));
}

#[test]
fn a_damaged_step_is_refused_with_its_line() {
    for (step, cause) in [
        ("bound -1 Lr0", "negative"),
        ("bound 1/0 Lr0", "infinite"),
        ("bound 1 Ur0", "does not have that side"),
        ("bound 1 Lr1", "names nothing"),
        ("bound 1", "nothing follows"),
        ("bound 1e999999999 Lr0", "too large"),
        ("bound 1 Lr0*Lx0", "degree above two"),
        ("s1 sum 1 x2 >= 0 :", "no monomial in 2 variables"),
        ("s1 sum nan x1 >= 0 :", "no number"),
        ("s1 sum 1 x1 :", "`>=` is missing"),
        ("s1 guess 1 x1 >= 0", "no rule"),
        ("Lr0 assume >= 1", "no name for a new step"),
        ("s1 else", "no split is open"),
    ] {
        assert_refused(HYPERBOLA, step, 3, cause);
    }
    assert_refused(HYPERBOLA, "", 4, "neither a bound nor a contradiction");
}

#[test]
fn a_proof_that_is_cut_short_or_foreign_is_refused_before_any_step() {
    let (model, other) = (parse_lp(HYPERBOLA).unwrap(), parse_lp(&HYPERBOLA.replace("25", "26")).unwrap());
    let cause = |text: String| check(&model, &text).unwrap_err().cause;
    assert!(cause(format!("{FORMAT}\n{}\nnonsense\n", model_line(&model))).contains("cut short"));
    assert!(cause(format!("{FORMAT}\n{}\nnonsense\nend", model_line(&other))).contains("another model"));
    assert!(cause("bicut-proof 2\nend".to_owned()).contains("later bicut"));
    assert!(cause(String::new()).contains("no proof"));
}

#[test]
fn a_short_proof_cannot_ask_for_endless_work() {
    let names = String::from_iter((0..20_000).map(|index| format!(" + x{index}")));
    let (lp, all) = (format!("min\n{names}\nst\n{names} >= 1\nend"), "s1 sum >= 0 : 1 Lr0*Lr0");
    assert_refused(&lp, all, 3, "terms");
    let fractions = String::from_iter((0..200).map(|index| format!(" 1/1{index:080} Lr0")));
    assert_refused(HYPERBOLA, &format!("bound{fractions}"), 3, "binary digits");
    let many = HYPERBOLA.replace("10\n", "1e9\n").replace("end", "general\n x y\nend");
    assert_refused(&many, "s1 row 11 : 1 Lr0 | 1 x0 , 1 x1 ; 1 x0x1 ; 1 x0", 3, "corners");
}

#[test]
fn the_manuals_example_proves_its_optimum_without_a_hash() {
    let example =
        include_str!("../../../docs/proofs.md").split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert!((check(&parse_lp(HYPERBOLA).unwrap(), example).unwrap().bound.unwrap() - 10.0).abs() < 1e-12);
    assert!(check(&parse_lp(HYPERBOLA).unwrap(), &example.replace("model 2 1", "model 2")).is_err());
}

#[test]
fn no_step_falls_short_on_a_model_without_a_point() {
    let steps = "s1 sum 1 x0 >= 11 :\ns2 sum >= 1 : 1 Lr0";
    let proven = checked(&HYPERBOLA.replace("25", "101"), steps).unwrap();
    assert_eq!((proven.bound, proven.shortfall), (None, None));
}
