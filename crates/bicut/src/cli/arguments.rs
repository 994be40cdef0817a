//! The commands and their flags.

use std::num::NonZero;
use std::path::PathBuf;

use bicut_runner::{SLURM_TASK_COMMAND, Shard, WORKER_COMMAND};
use clap::{Args, Parser, Subcommand};

const AFTER_HELP: &str = "\
Examples:
  bicut init study.toml
  bicut run study.toml
  bicut inspect model.mps
  bicut bound model.lp --method lifted-cover+row-hull --json
  bicut solve model.lp --time-limit 60
  bicut verify results/study --rerun 5
  bicut model.nl -AMPL time_limit=60

Exit status: 0 done, 1 a job, a verification or a comparison failed, 2 the input was refused, 130 interrupted.";

/// How much of the gap does a cut family close, on which bilinear programs, at what cost?
#[derive(Parser)]
#[command(name = "bicut", version = env!("BICUT_VERSION"), after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a commented config to start from
    Init {
        /// The TOML file to write; it must not exist
        #[arg(default_value = "config.toml")]
        config: PathBuf,
    },
    /// Run the missing jobs of an experiment, and write its tables, figures and report
    #[command(after_help = "Examples:\n  bicut run study.toml --jobs 4\n  bicut run study.toml --dry-run")]
    Run(RunArguments),
    /// Write the tables, figures and report again, from the records alone
    Report {
        /// A folder such as results/NAME
        results_dir: PathBuf,
    },
    /// Count the done, failed and missing jobs
    Status {
        /// A folder such as results/NAME, or a config
        results_or_config: PathBuf,
        /// With a config: the folder that holds results/
        #[arg(long, default_value = ".", value_name = "DIR")]
        out: PathBuf,
    },
    /// Join the results of one experiment from several machines, and write the report
    Merge {
        /// Folders such as machine-1/results/NAME
        #[arg(required = true)]
        results_dirs: Vec<PathBuf>,
        /// The folder that gets results/ and plots/
        #[arg(long, default_value = ".", value_name = "DIR")]
        out: PathBuf,
        /// Accept records of different versions of bicut
        #[arg(long)]
        allow_mixed_versions: bool,
    },
    /// Check a results folder: instances, feasible points, tables and figures
    Verify {
        /// A folder such as results/NAME
        results_dir: PathBuf,
        /// Also run this many jobs again, and compare
        #[arg(long, default_value_t = 0, value_name = "K")]
        rerun: usize,
        /// Chooses the jobs to run again
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// Set two results folders side by side, run by run
    #[command(after_help = "Examples:\n  bicut compare results/published/trim-loss results/trim-loss\n\n\
        Exit status: 0 if every run is in both folders and agrees, 1 if not.")]
    Compare(CompareArguments),
    /// Pack a study, so that others can check it and run it again
    #[command(after_help = "Examples:\n  bicut archive results/my-study --out my-study.tar.gz")]
    Archive(ArchiveArguments),
    /// Write a config's instances as LP files
    Generate {
        /// A TOML file
        config: PathBuf,
        /// The folder for the files
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Show a model's sizes and structure, and the families that apply to it
    #[command(after_help = "Examples:\n  bicut inspect model.mps\n  bicut inspect models/*.nl --csv")]
    Inspect {
        /// LP, MPS, NL, OSiL, QPLIB or PIP files, which may end in .gz or .bz2
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        /// Print a row for each file, which also says whether McCormick's bound leaves a gap
        #[arg(long, conflicts_with = "json")]
        csv: bool,
    },
    /// Bound one model by cuts alone, without branching
    #[command(
        after_help = "Examples:\n  bicut bound model.lp --time-limit 3\n  bicut bound model.lp -m row-hull\n  bicut bound model.mps -m disjunctive --set q=2"
    )]
    Bound(BoundArguments),
    /// Check a proof in exact arithmetic, and print the bound that it proves
    #[command(after_help = "Examples:\n  bicut bound model.lp --proof model.proof\n  bicut check model.lp model.proof")]
    Check(CheckArguments),
    /// Solve one model to optimality by branch-and-cut
    #[command(after_help = "Examples:\n  bicut solve model.lp --time-limit 60 --json")]
    Solve(SolveArguments),
    /// Write one model with a method's cuts as an LP file, for any other solver
    #[command(
        after_help = "Examples:\n  bicut export model.lp -m lifted-cover --out cuts.lp\n  bicut export model.lp -m auto --binding --out cuts.lp"
    )]
    Export(ExportArguments),
    /// List the cut families and the generators, with their parameters
    Methods,
    /// Print the JSON schema of configs, for an editor
    Schema,
    /// Print a shell's completions
    #[command(after_help = "Examples:\n  bicut completions bash > bicut.bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// For the Python package: prints a model, and answers each line with a point by one with cuts
    #[command(hide = true)]
    Separate {
        #[command(flatten)]
        model: ModelArguments,
        #[arg(long)]
        method: Option<String>,
    },
    #[command(name = WORKER_COMMAND, hide = true)]
    Worker,
    #[command(name = SLURM_TASK_COMMAND, hide = true)]
    SlurmTask { submission: PathBuf, index: usize },
}

#[derive(Args)]
pub struct RunArguments {
    /// A TOML file, or - for standard input
    pub config: PathBuf,
    /// The folder that gets results/ and plots/
    #[arg(long, default_value = ".", value_name = "DIR")]
    pub out: PathBuf,
    /// How many jobs run at once [default: one for each processor]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// Decide whether each cut is valid, by maximising its violation
    #[arg(long)]
    pub audit: bool,
    /// Run failed jobs again
    #[arg(long)]
    pub retry_failed: bool,
    /// First delete what bicut wrote for this experiment
    #[arg(long, conflicts_with = "shard")]
    pub fresh: bool,
    /// List the jobs that would run and the worst-case time, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Submit the missing jobs to Slurm, and then the report
    #[arg(long, conflicts_with_all = ["shard", "jobs"])]
    pub slurm: bool,
    /// Add to records of another version of bicut
    #[arg(long)]
    pub allow_mixed_versions: bool,
}

#[derive(Args)]
pub struct ArchiveArguments {
    /// A folder such as results/NAME
    pub results_dir: PathBuf,
    /// The file to write
    #[arg(long, value_name = "FILE.tar.gz")]
    pub out: PathBuf,
    /// Give only the hashes and the addresses of the model files
    #[arg(long)]
    pub without_models: bool,
    /// The config, for a folder that was merged or made by an earlier bicut
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

#[derive(Args)]
pub struct CompareArguments {
    /// A folder such as results/NAME
    pub results_a: PathBuf,
    /// The folder to compare with it; times are its own over the first one's
    pub results_b: PathBuf,
    /// Two bounds agree within this share of the larger, or of one if both are smaller
    #[arg(long, default_value_t = bicut_report::AGREEMENT, value_name = "SHARE")]
    pub tolerance: f64,
    /// Print one JSON object, which lists every run that does not agree
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct ModelArguments {
    /// An LP, MPS, NL, OSiL, QPLIB or PIP file, which may end in .gz or .bz2
    pub file: PathBuf,
    /// The seed of randomised separators
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// A setting of the method, as `bicut methods` lists them; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE")]
    pub settings: Vec<String>,
    /// Decide whether each cut is valid, by maximising its violation
    #[arg(long)]
    pub audit: bool,
    /// Multiply out every whole power of a sum in an NL or OSiL file
    #[arg(long)]
    pub expand_powers: bool,
}

#[derive(Args)]
pub struct BoundArguments {
    #[command(flatten)]
    pub model: ModelArguments,
    /// A family, or several joined by +
    #[arg(long, short, default_value = "auto")]
    pub method: String,
    /// Stop after this time [default: 1800]
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<f64>,
    /// Write each cut to this file, in the model's own names
    #[arg(long, value_name = "FILE.json")]
    pub save_cuts: Option<PathBuf>,
    /// Write a proof of the bound to this file, for `bicut check`
    #[arg(long, value_name = "FILE")]
    pub proof: Option<PathBuf>,
    /// Print each cut as a paper would write it
    #[arg(long, conflicts_with = "json")]
    pub show_cuts: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct CheckArguments {
    /// An LP, MPS, NL, OSiL, QPLIB or PIP file, which may end in .gz or .bz2
    pub model: PathBuf,
    /// What `bound --proof` wrote; it may end in .gz
    pub proof: PathBuf,
    /// Give this if `bound` was given it
    #[arg(long)]
    pub expand_powers: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct SolveArguments {
    #[command(flatten)]
    pub model: ModelArguments,
    /// A family, or several joined by +
    #[arg(long, short, default_value = "auto")]
    pub method: String,
    /// Stop after this time [default: 1800]
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<f64>,
    /// Stop after this many nodes; the result is then reproducible
    #[arg(long, value_name = "N")]
    pub node_limit: Option<i64>,
    /// A solution to start from: a name and a value on each line, as SCIP and Gurobi write it
    #[arg(long, value_name = "FILE.sol")]
    pub start: Option<PathBuf>,
    /// Write the best solution to this file, in the form that --start reads
    #[arg(long, value_name = "FILE.sol")]
    pub solution: Option<PathBuf>,
    /// The threads of the builtin solver
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub threads: u16,
    /// builtin, highs, scip, gurobi or command
    #[arg(long, default_value = "builtin")]
    pub solver: String,
    /// A parameter of SCIP or Gurobi, by its own name; may be repeated
    #[arg(long = "solver-option", value_name = "NAME=VALUE")]
    pub solver_options: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct ExportArguments {
    #[command(flatten)]
    pub model: ModelArguments,
    /// A family, or several joined by +
    #[arg(long, short)]
    pub method: String,
    /// The LP file to write; with .gz it is gzipped
    #[arg(long, value_name = "OUT.lp")]
    pub out: PathBuf,
    /// Stop after this time [default: 1800]
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<f64>,
    /// Write each cut as one row in the variables and their products, without a new variable or cone. A row with a
    /// product is a quadratic one to a solver. Together they keep the bound
    #[arg(long)]
    pub linear: bool,
    /// As --linear, but write only the cuts that the bound rests on
    #[arg(long)]
    pub binding: bool,
}
