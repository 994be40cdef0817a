//! Reading and writing LP files.

use std::io::Write;

use bicut_basics::parameters::{Admits, Settings};
use bicut_formats::{parse_lp, read_model, write_lp};
use bicut_model::{Interval, ModelBuilder, Quadratic, Sense};

const PLAIN: &str = "Maximize\n obj: 2 x - y + [ 4 x * y + 2 y ^2 ] / 2 + 7\nSubject To\n c: x + [ 3 x * y ] <= 4\n \
                     d: y - z = 0.5\nBounds\n -1 <= x <= 2\n y <= 3\n z free\nGenerals\n x\nEnd\n";

#[test]
fn a_file_means_what_it_says() {
    let model = parse_lp(PLAIN).unwrap();
    assert_eq!(model.sense(), Sense::Maximize);
    assert_eq!(model.check(vec![1.0, 1.0, 0.5]).unwrap().cost(), -11.0);
    assert!(model.check(vec![0.5, 1.0, 0.5]).unwrap_err().contains("`x`"));
    assert!(model.check(vec![2.0, 1.0, 0.5]).unwrap_err().contains("row `c`"));
}

#[test]
fn dialects_give_the_same_model() {
    let dialect = "\\* a comment *\\\nMAX\n+2x\n-1 y + 7 + [ x*y + y x + y * y ]\ns.t.\nc : [ 6 y*x ]/2 + x + 1 =< 5 \\ why\n\
                   d: - z + y == 5e-1\nbounds\n2 >= x >= -1\n3 >= y\n-1e30 <= z <= +INF\ngeneral\nx\nend";
    assert_eq!(parse_lp(dialect).unwrap(), parse_lp(PLAIN).unwrap());
}

#[test]
fn names_may_hold_brackets_and_look_like_keywords() {
    let model = parse_lp("min\n [ x[0,1] * y(a#b) + x[0,1]^2]\nst\n bound: bin >= 1\nbounds\n bin <= 4\nend").unwrap();
    let names: Vec<_> = model.variables().iter().map(|variable| variable.name.as_str()).collect();
    assert_eq!(names, ["x[0,1]", "y(a#b)", "bin"]);
    assert_eq!(model.variables()[2].bounds, Interval::new(0.0, 4.0));
}

#[test]
fn bad_files_are_refused_with_line_and_cause() {
    for (from, to, line, cause) in [
        ("End\n", "", 11, "before `End`"),
        ("End\n", "End\n x >= 1", 13, "follows `End`"),
        ("0.5", "0,5", 5, "comma"),
        ("0.5", "0.5 x", 5, "after its right-hand side"),
        ("0.5", "nan", 5, "expected a number"),
        ("0.5", "inf", 5, "infinite bound"),
        ("[ 3 x * y ]", "3 x * y", 4, "outside brackets"),
        ("[ 3 x * y ]", "[ 3 x * y * z ]", 4, "`]`"),
        ("y ^2", "y ^3", 2, "two variables only"),
        ("3 x * y", "1e99 x * y", 4, "too large"),
        ("y - z", "y \u{2212} z", 5, "character"),
        ("y - z = 0.5", "y = 1 -> z = 0.5", 5, "`y` is not binary"),
        ("Generals", "Lazy Constraints", 10, "list them with the other rows"),
        ("Maximize", "", 2, "`Minimize` or `Maximize`"),
    ] {
        let error = parse_lp(&PLAIN.replace(from, to)).unwrap_err();
        assert!(error.line == Some(line) && error.cause.contains(cause), "{to}: {error}");
    }
}

#[test]
fn no_truncated_file_is_accepted() {
    for end in 0..PLAIN.len() - 1 {
        assert!(parse_lp(&PLAIN[..end]).is_err(), "{end}");
    }
}

#[test]
fn encodings_line_ends_and_gzip_change_nothing() {
    let windows = format!("\u{feff}{}", PLAIN.replace('\n', "\r\n"));
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(PLAIN.as_bytes()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("modèle 1.LP");
    for bytes in [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [b"\\ caf\xe9\n", PLAIN.as_bytes()].concat(),
        packed.finish().unwrap(),
    ] {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(read_model(&path).unwrap(), parse_lp(PLAIN).unwrap());
    }
}

#[test]
fn written_and_read_again_a_model_is_unchanged() {
    let mut models = vec![parse_lp(PLAIN).unwrap()];
    for generator in bicut_generator::all() {
        let class =
            generator.parameters().iter().fold(Settings::default(), |class, parameter| match parameter.admits {
                Admits::Integers(_, most) => class.with(parameter.name, most.min(7)),
                Admits::Words(words) => class.with(parameter.name, words[words.len() - 1]),
                _ => class.with(parameter.name, 0.3),
            });
        models.extend((0..5).map(|index| generator.generate(&class, 1, index).unwrap()));
    }
    for model in models {
        assert_eq!(parse_lp(&write_lp(&model)).unwrap(), model);
    }
}

#[test]
fn awkward_names_and_ranges_are_written_as_an_equivalent_model() {
    let mut builder = ModelBuilder::default();
    let mut terms = Quadratic::default();
    for name in ["a b", "end", "x_0", "2x"] {
        terms.add_linear(1.0, builder.add_variable(name, Interval::UNIT));
    }
    builder.add_row("r: 1", terms, Interval::new(1.0, 2.0));
    let model = parse_lp(&write_lp(&builder.build().unwrap())).unwrap();
    let feasible = [0.1, 0.4, 0.6].map(|value| model.check(vec![value; 4]).is_ok());
    assert_eq!(feasible, [false, true, false]);
}

#[test]
fn the_largest_product_in_an_objective_survives_the_doubling_of_its_bracket() {
    let model = parse_lp("min\n [ 9e14 x * y ]\nend").unwrap();
    assert_eq!(parse_lp(&write_lp(&model)).unwrap(), model);
    assert_eq!(parse_lp("min\n [ 1.8e15 x * y\n ]\nend").unwrap_err().line, Some(2));
}

#[test]
fn constants_that_cancel_leave_no_rounding_error() {
    let model = parse_lp("min\n x\nst\n x + 0.1234567890123 + 0.2 + 0.7 <= 1.0234567890123\nend").unwrap();
    assert_eq!(model.rows()[0].bounds.upper, 0.0);
}
