//! MPS, QPLIB and PIP files, and tables of optima.

mod support;

use bicut_formats::{parse_lp, parse_mps, parse_optima, parse_pip, parse_qplib};
use bicut_model::{Interval, Model};
use support::{Parse, assert_refused, changed};

const LP: &str = include_str!("samples/blend.lp");
const MPS: &str = include_str!("samples/blend.mps");
const QPLIB: &str = include_str!("samples/blend.qplib");
const PIP: &str = include_str!("samples/cubic.pip");

/// Free MPS: one blank between fields.
fn free() -> String {
    let indented = |line: &str| {
        " ".repeat(line.starts_with(' ').into()) + &line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n"
    };
    MPS.lines().map(indented).collect()
}

#[test]
fn three_formats_give_one_model() {
    let model = parse_lp(LP).unwrap();
    assert_eq!([parse_mps(MPS).unwrap(), parse_qplib(QPLIB).unwrap()], [model.clone(), model]);
}

#[test]
fn the_dialects_of_mps_give_one_model() {
    let (text, model) = (free(), parse_lp(LP).unwrap());
    for (from, to) in [
        ("OBJSENSE\n MAX", "objsense maximize"),
        ("ROWS", "OBJNAME\n profit\nROWS"),
        ("QUADOBJ\n x y 2", "QMATRIX\n x y 2\n y x 2"),
        ("QUADOBJ\n x y", "QSECTION profit\n y x"),
        ("QCMATRIX c\n x y 1.5\n y x 1.5\n z z -1", "QSECTION c\n y x 3\n z z -2"),
        (" rhs d 0.5", "d 5D-1 $ a comment"),
        (" UP bnd y 3", " up y +3."),
        (" FR bnd z", " MI z\n PL bnd z"),
        (" z d -1", " z d 0 d -1\n z d 0 c 0"),
        (" FR bnd z", " LO bnd z -1e30\n UP bnd z Inf"),
        (" MARKER 'MARKER' 'INTORG'\n x profit 2 c 1\n MARKER 'MARKER' 'INTEND'", "\tx\tprofit\t2\tc\t1"),
    ] {
        let text =
            changed(&text, from, to).replace(" LO bnd x", if to.contains('\t') { " LI bnd x" } else { " LO bnd x" });
        assert_eq!(parse_mps(&text).unwrap(), model, "{to}");
    }
}

#[test]
fn fixed_mps_may_have_blanks_in_names() {
    let model = parse_mps(&MPS.replace("profit", "my aim").replace(" y   ", " y 1 ")).unwrap();
    assert_eq!((model.variables()[1].name.as_str(), model.cost()), ("y 1", parse_lp(LP).unwrap().cost()));
}

#[test]
fn a_range_extends_a_row_by_its_type_and_sign() {
    for (kind, range, lower, upper) in
        [("L", -2, 2.0, 4.0), ("G", -2, 4.0, 6.0), ("E", 2, 4.0, 6.0), ("E", -2, 2.0, 4.0)]
    {
        let text =
            changed(&free(), " L c", &format!(" {kind} c")).replace("BOUNDS", &format!("RANGES\n r c {range}\nBOUNDS"));
        assert_eq!(parse_mps(&text).unwrap().rows()[0].bounds, Interval::new(lower, upper));
    }
}

#[test]
fn a_marked_integer_is_binary_until_it_gets_a_bound() {
    for (bound, expected) in
        [("", Interval::UNIT), (" LO bnd x 2\n", Interval::at_least(2.0)), (" BV bnd x\n", Interval::UNIT)]
    {
        let model = parse_mps(&changed(&free(), " LO bnd x -1\n UP bnd x 2\n", bound)).unwrap();
        assert_eq!((model.variables()[0].bounds, model.variables()[0].integer), (expected, true));
    }
}

#[test]
fn bad_mps_is_refused_with_line_and_cause() {
    let cases = [
        ("ENDATA", "", 29, "before ENDATA"),
        ("ENDATA", "ENDATA\nQMATRIX", 31, "follows ENDATA"),
        (" MAX\n", "", 4, "MIN or MAX"),
        (" E d", " E c", 8, "two rows"),
        (" E d", " X d", 8, "no type of row"),
        (" N profit", " N profit 2 1 0 0", 6, "several objectives"),
        (" z d -1", " z e -1", 14, "`e` is not a row"),
        (" z d -1", " z d -1 d 2", 14, "two entries"),
        (" z d -1", " z d -1\n x d 1", 15, "together"),
        (" z d -1", " z d nan", 14, "expected a number"),
        (" z d -1", " z d 1e99", 14, "too large"),
        ("0.5", "0,5", 17, "comma"),
        (" rhs d", " other d", 17, "second vector"),
        ("'INTORG'", "'SOSORG'", 10, "SOS"),
        (" UP bnd y 3", " UP bnd y -3", 21, "add LO or MI"),
        (" UP bnd y 3", " UP bnd w 3", 21, "spelling"),
        (" UP bnd y 3", " UP bnd y", 21, "lacks its value"),
        ("QUADOBJ", "QMATRIX", 24, "both triangles"),
        (" y y 2", " y x 2", 25, "one triangle"),
        ("QUADOBJ", "LAZYCONS", 23, "lazy"),
        ("QUADOBJ", "CSECTION", 23, "cone"),
        ("QUADOBJ", "QUADS", 23, "expected a section"),
    ];
    assert_refused(parse_mps, &free(), &cases);
}

#[test]
fn qplib_leaves_out_sections_by_its_type() {
    let binary = "b\nQBN\nminimize\n2\n1\n2 1 -6\n1\n0\n0\n1e30\n0\n0\n0\n0\n0\n0\n";
    let integer = "i\nLIL\nMINIMIZE\n2\n1\n1\n0\n0\n1 a comment\n1 2 3\n1e30\n1\n0\n1e30\n0\n0\n0\n5\n0\n0\n0\n0\n0\n0\n0\n0\n0\n";
    let twins =
        ["x1 + x2 + [ -3 x1 * x2 ]\nbinary", "x1 + x2\nst\n c1: 3 x2 >= 1\nbounds\n x1 <= 5\n x2 <= 5\ngeneral"];
    for (text, twin) in [binary, integer].into_iter().zip(twins) {
        assert_eq!(parse_qplib(text).unwrap(), parse_lp(&format!("min\n {twin}\n x1 x2\nend")).unwrap());
    }
}

#[test]
fn bad_qplib_is_refused_with_line_and_cause() {
    let cases = [
        ("QGQ", "QXQ", 3, "three letters"),
        ("3 # var", "99999999999999999999999 # var", 5, "limit of 1000000 variables"),
        ("2 # rows", "1000001", 6, "limit of 1000000 rows"),
        ("2 # quadratic terms of the o", "10000001 #", 7, "limit of 10000000 terms"),
        ("2 # quadratic terms of the o", "1 #", 9, "check the count"),
        ("2 # quadratic terms of the o", "3 #", 10, "check the count"),
        ("2 1 4.0", "4 1 4.0", 8, "from 1 to 3"),
        ("2 1 4.0", "2 0 4.0", 8, "from 1 to 3"),
        ("2 1 4.0", "2 1 4,0", 8, "comma"),
        ("2 -1.0", "1 -1.0", 13, "listed twice"),
        ("2 y", "2 x", 48, "given twice"),
        ("2 d\n", "2 d\n0\n", 53, "follows the last section"),
    ];
    assert_refused(parse_qplib, QPLIB, &cases);
}

#[test]
fn no_truncated_file_is_accepted() {
    for (parse, text) in [(parse_mps as Parse<Model>, MPS), (parse_qplib, QPLIB), (parse_pip, PIP)] {
        assert!((0..text.len() - 1).all(|end| parse(&text[..end]).is_err()));
    }
}

#[test]
fn a_monomial_is_a_chain_of_products() {
    // The variables are x, y, z and x².
    let model = parse_pip(PIP).unwrap();
    assert!(model.check(vec![2.0, 0.25, 0.5, 4.0]).is_ok() && model.check(vec![2.0, 0.2, 0.5, 4.0]).is_err());
    assert_refused(
        parse_pip,
        PIP,
        &[("x^2", "x^1.5", 4, "whole"), ("x^2", "x^40", 4, "at most 32"), ("* z * x", "* 2", 4, "a variable")],
    );
}

#[test]
fn tables_of_optima_as_people_save_them_mean_the_same() {
    for (text, is_optimal) in [
        (include_str!("samples/known.solu"), true),
        (include_str!("samples/known.csv"), false),
        ("=OPT=\tblend\t2.75e1\n=bestdual= cubic -3\n=best= cubic -1.25", true),
        ("blend,27.5\ncubic,-1.25", false),
        ("sep=;\nMy results;;\n\nsource;Instance;Optimum\n\"a;b\";blend;27,5\n;;\n;cubic;\u{2212}1,250\n", true),
        ("Name\tBest known\n blend \t27.5\ncubic\t-1.25\n", false),
    ] {
        let optima = parse_optima(text).unwrap();
        let values: Vec<_> = optima.iter().map(|(name, known)| (name.as_str(), known.value)).collect();
        assert_eq!(
            (values, optima["blend"].is_optimal),
            (vec![("blend", 27.5), ("cubic", -1.25)], is_optimal),
            "{text}"
        );
    }
}

#[test]
fn a_doubtful_table_of_optima_is_refused_with_line_and_cause() {
    let cases = [
        ("12.5", "12,5", 4, "separators"),
        ("12.5", "\"1,250\"", 4, "thousands"),
        ("12.5", "n/a", 4, "expected a number"),
        ("12.5", "-inf", 4, "infinite"),
        ("12.5", "12.5\nblend,13", 5, "another value"),
        (",optimum\n\n# why\nblend,12.5", ";optimum\n\n\nblend;1.250", 4, "thousands"),
        (",optimum\n\n# why\nblend,12.5", ",a,b\nblend,1,2", 1, "names the columns"),
    ];
    assert_refused(parse_optima, "instance,optimum\n\n# why\nblend,12.5\n", &cases);
    assert_refused(parse_optima, "=opt= blend 1\n", &[(" 1", "", 1, "NAME VALUE"), ("1", "1,5", 1, "comma")]);
}

#[test]
fn a_known_value_may_be_larger_than_any_coefficient() {
    assert_eq!(parse_optima("=best= large -2.5e16").unwrap()["large"].value, -2.5e16);
}
