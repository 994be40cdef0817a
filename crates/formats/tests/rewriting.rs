//! Functions and logic: what they mean once they are read, the form that they get, and their refusals.

mod support;

use bicut_formats::{InputError, parse_lp, parse_mps, parse_nl};
use bicut_model::{Interval, Model, Permuted};
use support::{assert_refused, changed};

const LP: &str = include_str!("samples/logic.lp");
const MPS: &str = include_str!("samples/logic.mps");
const NL: &str = include_str!("samples/functions.nl");

fn parse_nl_text(text: &str) -> Result<Model, InputError> {
    parse_nl(text.as_bytes())
}

/// The cost of the user's values, or what they fail.
fn cost(model: &Model, values: &[f64]) -> Result<f64, String> {
    model.check(model.fitted(values)).map(|solution| solution.cost())
}

/// The model that minimises a tree, given with blanks for line ends, over two variables from `lower` to 4.
fn of_objective(tree: &str, lower: f64) -> Result<Model, InputError> {
    let header = "g3 1 1 0\n2 0 1\n0 1\n0 0\n0 2 0\n0 0\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0";
    parse_nl_text(&format!("{header}\nO0 0\n{}\nb\n0 {lower} 4\n0 {lower} 4\n", tree.trim().replace(' ', "\n")))
}

fn constructs(model: &Model) -> Vec<&str> {
    model.rewriting().constructs.iter().map(|rewritten| rewritten.construct).collect()
}

#[test]
fn logic_means_the_same_in_lp_and_mps_and_in_any_order() {
    for model in [parse_lp(LP).unwrap(), parse_mps(MPS).unwrap()] {
        let permuted = Permuted::new(&model, 1);
        // The values of x, y, z, r, v, on, a and b.
        for (values, expected) in [
            ([2.0, 2.0, 0.0, 2.0, 3.0, 1.0, 1.0, 1.0], Ok(9.0)),
            ([0.0, 2.0, 2.0, 2.0, 0.0, 1.0, 1.0, 1.0], Ok(9.25)),
            ([0.0, 4.0, 0.0, 4.0, 3.5, 0.0, 1.0, 0.0], Ok(8.0)),
            ([4.0, 0.0, 0.0, 0.5, 1.0, 0.0, 0.0, 0.0], Err("run")),
            ([0.0, 4.0, 0.0, 4.0, 3.5, 1.0, 1.0, 1.0], Err("shut")),
            ([3.0, 1.0, 0.0, 1.0, 0.5, 1.0, 1.0, 1.0], Err("semi-continuous(y)")),
            ([3.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0], Err("SOS(modes)")),
            ([2.0, 2.0, 0.0, 2.5, 3.0, 1.0, 1.0, 1.0], Err("peak")),
            ([2.0, 2.0, 0.0, 2.0, 3.0, 1.0, 0.0, 1.0], Err("both")),
            ([2.0, 2.0, 0.0, 2.0, 1.5, 1.0, 1.0, 1.0], Err("curve")),
        ] {
            let in_another_order = permuted.model.check(permuted.forward(&model.fitted(&values)));
            for found in [cost(&model, &values), in_another_order.map(|solution| solution.cost())] {
                assert_eq!(
                    found.map_err(|cause| cause.split('`').nth(1).unwrap().to_owned()),
                    expected.map_err(str::to_owned)
                );
            }
        }
    }
}

#[test]
fn each_writers_spelling_gives_the_same_model() {
    for (from, to) in [
        (" modes: S2 :: z:3 x:1 y:2", "modes: S2::\n  x:1\n  y:2 \\ a comment\n  z:3\n"),
        (" modes: S2 :: z:3 x:1 y:2", " modes : S2 :: x : -1 y : 2e0 z : 3"),
        ("Semi-continuous", "semis"),
        ("r = MAX ( y , z , 0.5 )", "r=max(y,z,\n 0.5)"),
        ("on = 1 -> y <= 2", "on=1->y =< 2"),
    ] {
        assert_eq!(parse_lp(&changed(LP, from, to)), parse_lp(LP), "{to}");
    }
    for (from, to) in [(" S2 modes\n  z 3", "SOS\n S2 SOS modes 1\n  modes z 3"), ("  x 1\n", "  x:1\n")] {
        assert_eq!(parse_mps(&changed(MPS, from, to)), parse_mps(MPS), "{to}");
    }
}

#[test]
fn a_jump_of_cplex_holds_the_values_between_its_ends() {
    let lp = "min\n 0 x + y\nst\nbounds\n x free\nPwl\n p: y = x -1 (0, 0) (1, 1) (1, 2) 2\nend";
    let mps = "ROWS\n N c\nCOLUMNS\n x c 0\n y c 1\nBOUNDS\n FR b x\nPWLNAM\n p y x -1 2\nPWLCON\n p 0 0\n p 1 1\n p 1 2\nENDATA";
    for model in [parse_lp(lp).unwrap(), parse_mps(mps).unwrap()] {
        let is_on_graph =
            [[-3.0, 3.0], [1.0, 1.5], [4.0, 8.0], [0.5, 1.5], [1.0, 2.5]].map(|at| cost(&model, &at).is_ok());
        assert_eq!(is_on_graph, [true, true, true, false, false]);
    }
}

#[test]
fn an_m_comes_from_the_bounds_and_is_never_invented() {
    let with =
        |bound: &str| parse_lp(&format!("min\n x + b\nst\n c: b = 1 -> 0.1 x <= 0.2\n{bound}\nbin\n b\nend")).unwrap();
    for bound in ["bounds\n x <= 7", "limit: 2 x <= 14"] {
        assert_eq!(
            with(bound).rows().last(),
            parse_lp("min\n x + b\nst\n c: 0.1 x + 0.5 b <= 0.7\nend").unwrap().rows().last()
        );
    }
    for bound in ["", "bounds\n x <= 1e9"] {
        let model = with(bound);
        assert_eq!((model.products().len(), model.rows()[0].expression.scale()), (1, 0.2));
    }
}

#[test]
fn functions_have_their_values_and_their_domains() {
    let model = parse_nl_text(NL).unwrap();
    assert_eq!(cost(&model, &[1.0, 3.0, 0.0]), Ok(4.0625));
    for (values, cause) in [
        ([0.0, 0.0, 0.0], "divides by zero"),
        ([1.0, 0.0, 0.0], "row `_scon[2]`"),
        ([1.0, 1.0, 1.0], "row `SOS(sosno=1)`"),
    ] {
        assert!(cost(&model, &values).unwrap_err().contains(cause), "{values:?}");
    }
    for (tree, value) in [
        ("o5 o0 v0 v1 n2.5", 32.0),
        ("o5 o0 v0 v1 n-1.5", 0.125),
        ("o11 3 v0 o16 v1 n2", -3.0),
        ("o3 o3 n6 v1 o2 v0 n4", 0.5),
        ("o2 o0 v0 v1 o5 o3 v1 o0 v0 v1 n2", 2.25),
    ] {
        assert_eq!(cost(&of_objective(tree, 1.0).unwrap(), &[1.0, 3.0]), Ok(value), "{tree}");
    }
    // A term that cancels leaves its domain behind.
    assert!(cost(&of_objective("o2 n0 o39 v0", -1.0).unwrap(), &[-1.0, 0.0]).is_err());
    assert!(cost(&of_objective("o2 v0 o3 n1 v0", -1.0).unwrap(), &[0.0, 0.0]).is_err());
}

#[test]
fn equal_subexpressions_share_a_variable() {
    let tree = "o54 5 o3 n2 o0 v0 v1 o3 n3 o0 v1 v0 o5 o0 v0 v1 n3 o15 o1 v0 v1 o15 o1 v1 v0";
    assert_eq!(constructs(&of_objective(tree, 1.0).unwrap()), ["sum", "ratio", "abs"]);
}

#[test]
fn a_convex_use_of_abs_or_max_needs_no_binary() {
    let binaries = |tree: &str| of_objective(tree, -1.0).unwrap().variables().iter().filter(|own| own.integer).count();
    assert_eq!(["o15 v0", "o12 2 o15 v0 v1", "o16 o11 2 v0 v1"].map(binaries), [0; 3]);
    assert_eq!(["o16 o15 v0", "o12 2 o16 o15 v0 v1", "o2 v1 o15 v0"].map(binaries), [1; 3]);
}

#[test]
fn only_a_harmless_square_is_multiplied_out() {
    let has_sum = |tree: &str| constructs(&of_objective(tree, 0.0).unwrap()) == ["sum"];
    assert!(!has_sum("o5 o0 v0 n-3 n2") && !has_sum("o2 o1 v0 v1 o1 v0 v1"));
    assert!(["o5 o0 v0 n-3 n3", "o5 o0 v0 n-1e6 n2", "o2 v1 o77 o0 v0 n-3"].into_iter().all(has_sum));
    // In this box, the products of (x − y)² could hide a miss of 0.2.
    assert_eq!(constructs(&of_objective("o77 o1 v0 v1", -1e7).unwrap()), ["sum"]);
}

#[test]
fn a_denominator_gets_a_margin_only_if_zero_over_zero_is_possible() {
    let margins = |tree: &str, lower: f64| {
        let model = of_objective(tree, lower).unwrap();
        Vec::from_iter(model.rewriting().open_denominators.iter().map(|open| open.margin))
    };
    assert!(margins("o3 v0 v1", 1.0).is_empty() && margins("o3 n1 v1", 0.0).is_empty());
    assert_eq!(
        [margins("o3 v0 v1", 0.0), margins("o3 v0 v1", -1.0), margins("o3 n1 v1", -1.0)],
        [[1e-6], [1e-6], [0.0]]
    );
    let tied = changed(&changed(NL, "C1\t# y - 1\no0\nv1\nn-1", "C1\no2\nv0\nv1"), "5 1 3", "2 1");
    let tied = parse_nl_text(&changed(&tied, "o0\nv0\nv1\no39", "v1\no39")).unwrap();
    assert!(tied.rewriting().open_denominators.is_empty());
    let whole =
        parse_nl_text(&changed(&changed(NL, " 0 0 0 0 0\n", " 0 0 3 0 0\n"), "0 0 3\n2 0", "0 0 3\n0 0 9")).unwrap();
    assert!(whole.rewriting().open_denominators.is_empty());
    assert_eq!(whole.variables()[3].bounds, Interval::at_least(1.0));
}

#[test]
fn nested_quotients_need_no_stack_and_keep_the_limit_of_depth() {
    let nested = |depth: usize| of_objective(&("o3 n1 o0 v0 ".repeat(depth / 2) + "v1"), 1.0);
    let golden_ratio = cost(&nested(99_000).unwrap(), &[1.0, 1.0]).unwrap() + 1.0;
    assert!((golden_ratio - (1.0 + 5f64.sqrt()) / 2.0).abs() < 1e-12);
    assert!(nested(101_000).unwrap_err().cause.contains("nested"));
}

#[test]
fn bad_logic_is_refused_with_line_place_and_cure() {
    assert_refused(
        parse_lp,
        LP,
        &[
            ("on = 0 ->", "on = 2 ->", 5, "`NAME = 0` or `NAME = 1`"),
            ("on = 0 ->", "x = 0 ->", 5, "row `run`: `x` is not binary"),
            ("on = 0 ->", "on = 0 <->", 5, "write an indicator row"),
            ("S2 ::", "S3 ::", 15, "set `modes`: found `S3`"),
            ("x:1", "w:1", 15, "`w` occurs nowhere else"),
            ("\n y\n", "\n w\n", 13, "`w` occurs nowhere else"),
            ("Semi-continuous", "Semi-integer", 12, "list the variables under both"),
            ("+ 0 z", "+ z", 17, "`z` has another cost"),
            ("x:1", "x:2", 15, "two members have the weight 2"),
            ("x:1", "y:1", 15, "listed twice"),
            ("y:2", "y", 15, "expected `:`"),
            ("(1, 2)", "(4, 2)", 17, "the objective: the points must be in the order"),
            ("(3, 2.5)", "(1, 2.5)", 17, "bound the argument"),
            ("MAX ( y , z , 0.5 )", "EXP ( y )", 19, "row `peak`: the function `EXP` is not supported; approximate"),
            ("MAX ( y , z , 0.5 )", "ABS ( y-z )", 19, "`y-z` is no variable"),
            ("MAX (", "ABS (", 19, "cannot have 3 arguments"),
            ("a , b", "a , 1", 20, "must be variables"),
            ("General Constraints", "Nonlinear Constraints", 18, "save the model as an NL file"),
        ],
    );
    assert_refused(
        parse_mps,
        MPS,
        &[
            ("SC bnd y 6", "SC bnd y 0", 23, "1e30"),
            ("  x 1\n", "  w 1\n", 32, "`w` is not a column"),
            ("IF run on 0", "IF run on 2", 35, "0 or 1"),
            ("IF shut", "IF run", 36, "has an indicator already"),
            (" MAX peak", " LOG peak", 42, "row `peak`: the function `LOG`"),
            ("  r\n", "  7\n", 42, "the column of the result"),
        ],
    );
    assert_refused(
        parse_nl_text,
        NL,
        &[
            ("v1\nn-2\n", "v1\nn0.6\n", 46, "the objective: the exponent 0.6 is not supported"),
            ("o39", "o13", 24, "row `_scon[1]`: the function `floor` is not supported; state it with an integer"),
            ("o39\nv2", "o39\nn-1", 25, "negative"),
            ("5 1 3", "5 1 4", 49, "below 4"),
            ("2 1\nS4", "1 2\nS4", 13, "one set only"),
        ],
    );
}
