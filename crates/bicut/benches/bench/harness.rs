//! Targets, and running the command line in a scratch folder.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};

pub const PEAK_FLAG: &str = "--peak-of";

pub const PERMUTATIONS: usize = 3;

pub type Row = HashMap<String, String>;

/// All runs on one model.
pub struct Runs<'r>(pub &'r [Row]);

impl<'r> Runs<'r> {
    pub fn by_model(runs: &'r [Row]) -> Vec<Self> {
        runs.chunk_by(|a, b| a["instance"] == b["instance"]).map(Self).collect()
    }

    pub fn of(&self, method: &str) -> impl Iterator<Item = &'r Row> {
        self.0.iter().filter(move |run| run["method"] == method)
    }

    /// Over the permutations.
    pub fn mean(&self, method: &str, value: impl Fn(&Row) -> f64) -> f64 {
        assert_eq!(self.of(method).count(), PERMUTATIONS);
        self.of(method).map(value).sum::<f64>() / PERMUTATIONS as f64
    }

    pub fn is_admitted(&self) -> bool {
        self.0.iter().all(|run| run["status"] != "licence-refused")
    }
}

pub struct Targets {
    pub missed: usize,
    /// Where the public models are.
    pub folder: PathBuf,
}

impl Targets {
    pub fn at_most(&mut self, what: &str, value: f64, limit: f64) {
        self.judge(what, value, "at most", limit, value <= limit);
    }

    pub fn at_least(&mut self, what: &str, value: f64, limit: f64) {
        self.judge(what, value, "at least", limit, value >= limit);
    }

    fn judge(&mut self, what: &str, value: f64, relation: &str, limit: f64, met: bool) {
        println!("{:<6} {what}: {value:.3} ({relation} {limit:.3})", if met { "met" } else { "MISSED" });
        self.missed += usize::from(!met);
    }
}

/// The system keeps one peak for all children of a process, so each measured command gets a parent of its own.
pub fn print_peak_of(command: &[String]) -> ExitCode {
    let status = Command::new(&command[0]).args(&command[1..]).status().expect("the command starts");
    let peak = getrusage(UsageWho::RUSAGE_CHILDREN).expect("usage").max_rss() as f64;
    println!("{}", peak / if cfg!(target_os = "macos") { 1048576.0 } else { 1024.0 });
    ExitCode::from(u8::from(!status.success()))
}

pub struct Measured {
    pub seconds: f64,
    pub peak_mb: f64,
    pub printed: String,
}

/// A folder with a config named `b`.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder"))
    }

    pub fn configure(&self, class: &str, rest: &str) {
        self.configure_instances(&format!("family = \"sparse-separable\"\n{class}"), rest);
    }

    pub fn configure_instances(&self, instances: &str, rest: &str) {
        let text = format!("name = \"b\"\n[[instances]]\n{instances}\n{rest}\n");
        self.write("b.toml", &text);
    }

    /// Each job runs on the model as it is, and on others of its orders.
    pub fn configure_permuted(&self, instances: &str, methods: &str) {
        let head = format!("name = \"b\"\nrepeats = {PERMUTATIONS}\npermute = true");
        self.write(
            "b.toml",
            &format!("{head}\n[[instances]]\n{instances}\n{methods}\n[feasible_points]\nrestarts = 0\n"),
        );
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).expect("the file is written");
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bicut"));
        command.args(arguments.split(' ')).current_dir(self.0.path()).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }

    pub fn bicut(&self, arguments: &str) -> Measured {
        let mut command = Command::new(std::env::current_exe().expect("this binary"));
        command.args([PEAK_FLAG, env!("CARGO_BIN_EXE_bicut")]).args(arguments.split(' ')).current_dir(self.0.path());
        let start = Instant::now();
        let output = command.output().expect("bicut starts");
        let seconds = start.elapsed().as_secs_f64();
        let printed = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
        assert!(output.status.success(), "bicut {arguments}: {printed}");
        Measured {
            seconds,
            peak_mb: printed.lines().last().and_then(|line| line.parse().ok()).expect("a peak"),
            printed,
        }
    }

    /// Gurobi's licence refuses the larger models, which counts as a failure.
    pub fn run_with_refusals(&self, arguments: &str) -> Vec<Row> {
        let status = self.command(arguments).status().expect("bicut starts");
        assert!(matches!(status.code(), Some(0 | 1)), "the run was refused; has `just setup-solvers` been run?");
        self.runs(".")
    }

    pub fn runs(&self, out: &str) -> Vec<Row> {
        let reader = csv::Reader::from_path(self.0.path().join(out).join("results/b/runs.csv"));
        reader.expect("runs.csv").deserialize().map(|row| row.expect("a row")).collect()
    }

    /// How many runs have different bounds in two output folders.
    pub fn differing_bounds(&self, first: &str, second: &str) -> f64 {
        let differs =
            |(a, b): &(Row, Row)| ["status", "bound", "best_known"].iter().any(|&column| a[column] != b[column]);
        self.runs(first).into_iter().zip(self.runs(second)).filter(differs).count() as f64
    }
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().expect("a number")
}
