//! NL and OSiL files, packed files, and solutions.

mod support;

use std::io::Read;
use std::path::Path;

use bicut_formats::{InputError, parse_lp, parse_nl, parse_osil, parse_solution, read_model};
use bicut_model::Model;
use support::{assert_refused, changed};

const LP: &str = include_str!("samples/blend.lp");
const NL: &str = include_str!("samples/blend.nl");
const OSIL: &str = include_str!("samples/blend.osil");

fn parse_nl_text(text: &str) -> Result<Model, InputError> {
    parse_nl(text.as_bytes())
}

/// The sample, with its variables in the NL file's order.
fn blend_of_nl() -> Model {
    parse_lp(&changed(LP, "2 x - y", "- y + 2 x")).unwrap()
}

/// The NL sample in binary. Each line's letter says which of its numbers are real.
fn binary(is_big_endian: bool) -> Vec<u8> {
    let header = NL.lines().take(10).collect::<Vec<_>>().join("\n").replacen('g', "b", 1) + "\n";
    let mut bytes =
        changed(&header, " 0 0 0 1\t", if is_big_endian { " 0 0 2 1\t" } else { " 0 0 1 1\t" }).into_bytes();
    let ordered = |little: &[u8]| if is_big_endian { little.iter().rev().copied().collect() } else { little.to_vec() };
    let mut segment = ' ';
    for line in NL.lines().skip(10).map(|line| line.split('#').next().unwrap()) {
        let first = line.chars().next().unwrap();
        let is_bound = !first.is_alphabetic() && "rb".contains(segment);
        let has_letter = first.is_alphabetic() || is_bound;
        segment = if first.is_alphabetic() { first } else { segment };
        bytes.extend(has_letter.then_some(first as u8));
        for (position, word) in line[usize::from(has_letter)..].split_whitespace().enumerate() {
            let is_real = is_bound || first == 'n' || (!has_letter && position == 1 && "xJG".contains(segment));
            match word.parse::<f64>() {
                Ok(number) if is_real => bytes.extend(ordered(&number.to_le_bytes())),
                Ok(number) => bytes.extend(ordered(&(number as i32).to_le_bytes())),
                Err(_) => bytes.extend([ordered(&(word.len() as i32).to_le_bytes()), word.into()].concat()),
            }
        }
    }
    bytes
}

#[test]
fn nl_with_its_names_and_osil_give_the_model_of_the_lp_file() {
    assert_eq!(read_model(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/blend.nl")), Ok(blend_of_nl()));
    assert_eq!(parse_osil(OSIL), parse_lp(LP));
    let by_columns = changed(OSIL, "<el>3</el></start>", "<el>2</el><el>3</el></start>");
    let by_columns = changed(
        &by_columns,
        r#"<colIdx><el mult="3" incr="1">0</el></colIdx>"#,
        r#"<rowIdx><el>0</el><el mult="2">1</el></rowIdx>"#,
    );
    assert_eq!(parse_osil(&by_columns), parse_lp(LP));
}

#[test]
fn binary_nl_is_read_in_both_byte_orders() {
    let model = parse_nl_text(NL).unwrap();
    assert_eq!(model.variables()[0].name, "_svar[1]");
    assert_eq!(parse_solution("x0 3\ni1 2", &model), Ok(vec![3.0, 2.0, 0.0]));
    // As SCIP writes it, the header also counts entries that are in no J segment.
    assert_eq!(parse_nl_text(&changed(NL, " 5 2\t", " 7 2\t")).as_ref(), Ok(&model));
    assert_eq!([parse_nl(&binary(false)), parse_nl(&binary(true))], [Ok(model.clone()), Ok(model)]);
}

#[test]
fn a_packed_nl_file_finds_its_names_and_refuses_stale_ones() {
    let (folder, mut packed) = (tempfile::tempdir().unwrap(), Vec::new());
    bzip2::read::BzEncoder::new(&binary(false)[..], bzip2::Compression::fast()).read_to_end(&mut packed).unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("m.nl.bz2", &packed);
    write("m.row", b"c\r\nd\r\n");
    let read_with = |names: &[u8]| {
        write("m.col", names);
        read_model(&folder.path().join("m.nl.bz2"))
    };
    assert_eq!(read_with(b"y\nx\nz"), Ok(blend_of_nl()));
    assert!(read_with(b"y\nx\n").unwrap_err().to_string().contains("m.col: has 2 names"));
    assert!(read_with(b"y\nx\ny\n").unwrap_err().to_string().contains("m.col:3: `y` is given twice"));
}

#[test]
fn osil_has_functions_sets_and_semi_continuous_variables() {
    let tree = r#"<max><abs><variable idx="2"/></abs><divide><number value="1"/><sqrt><variable idx="0"/></sqrt></divide></max>"#;
    let set = r#"<specialOrderedSets numberOfSOS="1"><sos numberOfVar="2"><var idx="0"/><var idx="2"/></sos></specialOrderedSets>"#;
    let text = changed(OSIL, r#"<square><variable idx="2"/></square>"#, tree);
    let text = changed(&changed(&text, "</instanceData>", &format!("{set}</instanceData>")), "\"I\"", "\"J\"");
    let model = parse_osil(&text).unwrap();
    let constructs = model.rewriting().constructs.iter().map(|rewritten| rewritten.construct);
    assert!(constructs.eq(["abs", "square root", "ratio", "min or max", "semi-integer", "SOS1"]));
}

#[test]
fn bad_nl_is_refused_with_line_and_cause() {
    assert_refused(
        parse_nl_text,
        NL,
        &[
            ("o5\nv2\nn2", "o44\nv2", 22, "row `_scon[1]`: the function `exp`"),
            ("o5\nv2\nn2", "o5\nv2\nn0.6", 24, "row `_scon[1]`: the exponent 0.6"),
            ("o5\nv2\nn2", "o5\nn2\nv2", 24, "a variable exponent"),
            ("o5\nv2\nn2", "o5\nv2\nn33", 24, "degree 32"),
            ("v3\nn0.5", "v3\nn0", 32, "divides by zero"),
            ("V3 0 0\no2", "V3 0 2\no43", 14, "v3 of row `_scon[2]`: the function `log`"),
            ("n7", "n1e15", 36, "too large"),
            ("n7", "v4", 36, "v4 is not defined"),
            (" 3 2 1 0 1", " 3 2 2 0 1", 2, "2 objectives"),
            (" 3 2 1 0 1", " 3000000 2 1 0 1", 2, "limit"),
            (" 0 0 1 0 0", " 0 0 3 0 0", 7, "do not add up"),
            ("J1 2", "J0 2", 53, "twice"),
        ],
    );
}

#[test]
fn bad_osil_is_refused_with_line_and_cause() {
    assert_refused(
        parse_osil,
        OSIL,
        &[
            (
                "<square><variable idx=\"2\"/></square>",
                "<ln><variable idx=\"2\"/></ln>",
                28,
                "row `c`: the function `ln`",
            ),
            ("</minus>", "<number value=\"1\"/></minus>", 28, "3 arguments"),
            ("type=\"I\"", "type=\"S\"", 7, "`S` is not supported"),
            ("numberOfVariables=\"3\"", "numberOfVariables=\"4\"", 10, "is 4, but there are 3"),
            ("ub=\"3\"", "mult=\"2000000\"", 8, "limit"),
            ("mult=\"2\"", "mult=\"2000000000\"", 21, "limit"),
            ("idxTwo=\"1\" coef", "idxTwo=\"3\" coef", 24, "`idxTwo` from 0 to below 3"),
            ("<el>3</el>", "<el>4</el>", 22, "`<start>` must rise"),
            ("</instanceData>", "<cones/></instanceData>", 30, "`<cones>` is not supported"),
            ("</value>", "</values>", 21, "malformed"),
        ],
    );
}

#[test]
fn no_truncated_file_is_accepted() {
    let (binary, osil) = (binary(false), OSIL.trim_end());
    assert!((0..NL.len()).all(|length| parse_nl_text(&NL[..length]).is_err()));
    assert!((0..binary.len()).all(|length| parse_nl(&binary[..length]).is_err()));
    assert!((0..osil.len()).all(|length| parse_osil(&osil[..length]).is_err()));
}

#[test]
fn nesting_and_expansion_have_limits_and_need_no_stack() {
    let nested = |depth: usize| parse_nl_text(&changed(NL, "n7", &("o0\nv0\n".repeat(depth) + "n7")));
    assert_eq!(nested(99_000).unwrap().cost().linear[0].1, -98_999.0);
    assert!(nested(101_000).unwrap_err().cause.contains("nested"));
    // Each defined variable is the sum of two copies of the one before.
    let doubling: String = (4..60).map(|index| format!("V{index} 0 0\no0\nv{0}\nv{0}\n", index - 1)).collect();
    let text = changed(&changed(NL, "C0", &(doubling + "C0")), " 1 0 0 0 0\t", " 57 0 0 0 0\t");
    assert!(parse_nl_text(&text).unwrap_err().cause.contains("expansion"));
}

#[test]
fn solutions_are_read_as_solvers_write_them() {
    let model = parse_lp(&LP.replace(" z", " flow[a,1]")).unwrap();
    for text in [
        "solution status: optimal solution found\nobjective value:   9\nx    2 \t(obj:2)\nflow[a,1]   -0.5 \t(obj:0)\nquadobjvar 0 (obj:1)\n",
        "# Objective value = 9\nx 2\ny 0\nflow(a,1) -5e-01\n",
        "=obj= 9\nx\t2\nflow[a,1] -.5",
    ] {
        assert_eq!(parse_solution(text, &model), Ok(vec![2.0, 0.0, -0.5]), "{text}");
    }
    for (text, cause) in [
        ("x 1\nw 2", "no variable `w`"),
        ("x 1\nx 2", "twice"),
        ("x 1\ny 1,5", "comma"),
        ("\n<CPLEXSolution>", "expected"),
    ] {
        let error = parse_solution(text, &model).unwrap_err();
        assert!(error.line == Some(2) && error.cause.contains(cause), "{error}");
    }
}
