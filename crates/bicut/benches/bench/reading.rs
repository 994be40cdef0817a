//! The time and memory of reading, from 10 to 100 MB.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use bicut::model::{Expression, Model};
use bicut::{Settings, read_model, write_lp};

use crate::harness::{PEAK_FLAG, Targets};

pub const READ_FLAG: &str = "--read";

/// Prints the seconds that one file takes, at best.
pub fn print_seconds_of(file: &Path) -> ExitCode {
    let seconds = (0..3).map(|_| {
        let start = Instant::now();
        std::hint::black_box(read_model(file).expect("a model"));
        start.elapsed().as_secs_f64()
    });
    println!("{}", seconds.fold(f64::INFINITY, f64::min));
    ExitCode::SUCCESS
}

pub fn growth(targets: &mut Targets) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for (format, write) in [
        ("lp", write_lp as fn(&Model) -> String),
        ("mps", write_mps),
        ("qplib", write_qplib),
        ("nl", write_nl),
        ("osil", write_osil),
    ] {
        let rows_a_megabyte = 1e3 * 1048576.0 / write(&model(1000)).len() as f64;
        let [small, _, large] = [10.0, 30.0, 100.0].map(|megabytes| {
            let (file, text) =
                (folder.path().join(format!("model.{format}")), write(&model((megabytes * rows_a_megabyte) as i64)));
            let [seconds, memory] = seconds_and_memory(&file, &text);
            let size = text.len() as f64 / 1048576.0;
            println!("{format:<6} {size:>4.0} MB: {seconds:.2} s, {memory:.0} MB of memory");
            (seconds / size, memory)
        });
        targets.at_most(&format!("{format}: time for each MB at 100 MB, over that at 10 MB"), large.0 / small.0, 2.0);
        targets.at_most(&format!("{format}: MB of memory at 100 MB"), large.1, 1000.0);
    }
}

/// The same for files that are all ratios or all logic, near the limit on variables.
pub fn rewriting(targets: &mut Targets) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for (format, write) in [("nl", write_ratios as fn(usize) -> String), ("lp", write_logic)] {
        let [small, large] = [15_000, 150_000].map(|count| {
            let [seconds, memory] = seconds_and_memory(&folder.path().join(format!("model.{format}")), &write(count));
            println!("{format:<6} {count:>7} rows: {seconds:.2} s, {memory:.0} MB of memory");
            (seconds / count as f64, memory)
        });
        targets.at_most(
            &format!("{format}: time for each row at 150,000, over that at 15,000"),
            large.0 / small.0,
            2.0,
        );
        targets.at_most(&format!("{format}: MB of memory at 150,000 rows"), large.1, 1000.0);
    }
}

fn seconds_and_memory(file: &Path, text: &str) -> [f64; 2] {
    std::fs::write(file, text).expect("the file is written");
    let this = std::env::current_exe().expect("this binary");
    let output = Command::new(&this).arg(PEAK_FLAG).arg(&this).arg(READ_FLAG).arg(file).output().expect("a run");
    let printed = String::from_utf8_lossy(&output.stdout);
    Vec::from_iter(printed.lines().map(|line| line.parse().expect("a number"))).try_into().expect("two numbers")
}

/// Each row is x / (x + y / (1 + x)) ≤ 0.5, for two neighbours.
fn write_ratios(rows: usize) -> String {
    let n = rows + 1;
    let mut text = format!("g3 1 1 0\n{n} {rows} 0\n{rows} 0\n0 0\n{n} 0 0\n0 0\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n");
    (0..rows).for_each(|x| _ = writeln!(text, "C{x}\no3\nv{x}\no0\nv{x}\no3\nv{}\no0\nn1\nv{x}", x + 1));
    format!("{text}r\n{}b\n{}", "1 0.5\n".repeat(rows), "0 0.1 7.3\n".repeat(n))
}

/// Half of the rows are indicators, and the others general constraints.
fn write_logic(rows: usize) -> String {
    let each = |line: fn(usize) -> String| (0..rows / 2).map(line).collect::<String>();
    format!(
        "min\n x0\nst\n{}bounds\n{}binaries\n{}general constraints\n{}end\n",
        each(|k| format!(" b{k} = 1 -> 0.3 x{k} + x{} <= 1.5\n", k + 1)),
        each(|k| format!(" -2.5 <= x{k} <= 7.3\n")),
        each(|k| format!(" b{k}\n")),
        each(|k| format!(" y{k} = MAX ( x{k} , x{} , 1 )\n", k + 1)),
    )
}

/// Rows of a hundred products each, with one line of a file for each product or two.
fn model(rows: i64) -> Model {
    let class = Settings::default().with("m", rows).with("n", 1000).with("density", 0.1).with("signs", "mixed");
    bicut_generator::find("sparse-separable").expect("a generator").generate(&class, 1, 0).unwrap()
}

fn products<'m>(model: &'m Model, expression: &'m Expression) -> impl Iterator<Item = (usize, usize, f64)> + 'm {
    expression
        .products
        .iter()
        .map(|&(id, a)| (model.products()[id.index()].0.index(), model.products()[id.index()].1.index(), a))
}

fn write_mps(model: &Model) -> String {
    let [mut rows, mut columns, mut sides, mut matrices] =
        ["ROWS\n N cost\n", "COLUMNS\n", "RHS\n", ""].map(str::to_owned);
    model.cost().linear.iter().for_each(|(id, cost)| _ = writeln!(columns, " x{} cost {cost}", id.index()));
    for row in model.rows() {
        _ = (writeln!(rows, " G {}", row.name), writeln!(sides, " rhs {} {}", row.name, row.bounds.lower));
        _ = writeln!(matrices, "QCMATRIX {}", row.name);
        products(model, &row.expression)
            .for_each(|(x, y, a)| _ = writeln!(matrices, " x{x} x{y} {0}\n x{y} x{x} {0}", a / 2.0));
    }
    format!("NAME\n{rows}{columns}{sides}{matrices}ENDATA\n")
}

fn write_qplib(model: &Model) -> String {
    let (mut terms, mut sides, m) = (String::new(), String::new(), model.rows().len());
    for (number, row) in (1..).zip(model.rows()) {
        products(model, &row.expression)
            .for_each(|(x, y, a)| _ = writeln!(terms, "{number} {} {} {}", y + 1, x + 1, 2.0 * a));
        _ = writeln!(sides, "{number} {}", row.bounds.lower);
    }
    let (n, count, defaults) = (model.variables().len(), terms.lines().count(), "0\n".repeat(8));
    format!(
        "model\nLCQ\nminimize\n{n}\n{m}\n1\n0\n0\n{count}\n{terms}0\n1e30\n0\n{m}\n{sides}1e30\n0\n0\n0\n1\n0\n{defaults}"
    )
}

fn write_nl(model: &Model) -> String {
    let (n, m) = (model.variables().len(), model.rows().len());
    let mut text = format!("g3 1 1 0\n{n} {m} 0\n{m} 0\n0 0\n{n} 0 0\n0 0\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n");
    for (index, row) in model.rows().iter().enumerate() {
        _ = writeln!(text, "C{index}\no54\n{}", row.expression.products.len());
        products(model, &row.expression).for_each(|(x, y, a)| _ = writeln!(text, "o2\nn{a}\no2\nv{x}\nv{y}"));
    }
    let sides: String = model.rows().iter().map(|row| format!("2 {}\n", row.bounds.lower)).collect();
    format!("{text}r\n{sides}b\n{}", "0 0 1\n".repeat(n))
}

fn write_osil(model: &Model) -> String {
    let (mut rows, mut terms) = (String::new(), String::new());
    for (index, row) in model.rows().iter().enumerate() {
        _ = writeln!(rows, r#"<con lb="{}"/>"#, row.bounds.lower);
        for (x, y, a) in products(model, &row.expression) {
            _ = writeln!(terms, r#"<qTerm idx="{index}" idxOne="{x}" idxTwo="{y}" coef="{a}"/>"#);
        }
    }
    let variables = format!(r#"<variables><var ub="1" mult="{}"/></variables>"#, model.variables().len());
    let sections =
        format!("{variables}<constraints>{rows}</constraints><quadraticCoefficients>{terms}</quadraticCoefficients>");
    format!("<osil><instanceData>{sections}</instanceData></osil>")
}
