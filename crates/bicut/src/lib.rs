//! bicut as a library: the list of families, the command line, and all that a new family or plug-in needs.
//!
//! What this crate exports is bicut's stable interface. Without the default feature `cli` it has no
//! command line, and needs neither polars nor plotters.
//!
//! Draw an instance, bound it with cuts, and solve it:
//!
//! ```
//! use bicut::{Method, Run, Settings, Solver, Status};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let class = Settings::default().with("m", 10).with("n", 10).with("density", 0.4);
//! let model = bicut::generator("sparse-separable")?.generate(&class, 1, 0)?;
//! let method = Method::parse("row-hull", &bicut::families())?;
//!
//! let root = bicut::relax(&model, &method, &Run::default());
//! let bound: bicut::Bound = root.rounds.last().ok_or("no bound")?.bound;
//! assert!(bound.certified);
//!
//! let solver = Solver::new(&Settings::default().with("solver", "builtin"), &method)?;
//! let result = solver.solve(&model, &method, &Run::default(), &|_progress| {});
//! assert_eq!(result.status, Status::Optimal);
//! assert!(Some(bound.value) <= result.end.primal);
//! # Ok(())
//! # }
//! ```

#[cfg(feature = "cli")]
mod cli;

use std::sync::Arc;

use bicut_aggregation::Aggregated;
pub use bicut_basics::account::FamilyAccount;
pub use bicut_basics::parameters::{Admits, Parameter, SettingError, Settings, Value};
pub use bicut_basics::random::Random;
pub use bicut_basics::rounding::sum_error as rounding_margin;
pub use bicut_basics::status::Status;
pub use bicut_cut_loop::{Failure, Relaxation, Round, Run};
pub use bicut_defaults::plugins;
pub use bicut_driver::{Progress, SolveResult, Solver, SolverError, relax};
pub use bicut_formats::{
    InputError, parse_lp, parse_mps, parse_nl, parse_osil, parse_pip, parse_qplib, read_model, write_lp,
};
pub use bicut_generator::{Generator, GeneratorError, all as generators, find as generator};
pub use bicut_model as model;
pub use bicut_plugins::{
    Branch, Branching, BranchingRule, Heuristic, Neighbourhood, NodeSelector, NodeView, Offer, OpenNode, Phase, Plugin,
    PluginError, PluginKind, Searched, Setup, StrongBranch, Timing, TreeView,
};
pub use bicut_proof::{ProofError, Proven, Shortfall, check as check_proof};
pub use bicut_relaxation::{Bound, Dimension};
use bicut_separation::built_in;
pub use bicut_separation::{
    Case, ColumnRow, Context, Cut, CutFamily, Description, Fact, FoundCut, LpColumn, LpRow, Method, MethodError,
    Multiples, NotApplicable, Piece, Prepared, Quantity, Reason, Separator, Tableau, Term,
};

/// The built-in families.
pub fn families() -> Vec<Arc<dyn CutFamily>> {
    let mut families: Vec<Arc<dyn CutFamily>> = vec![
        built_in(bicut_mccormick::McCormick),
        built_in(bicut_sdp::Sdp),
        built_in(Aggregated::from_zero(bicut_square_root::SquareRoot)),
        built_in(Aggregated::new(bicut_orthogonal::Orthogonal)),
        built_in(Aggregated::new(bicut_integer_cover::IntegerCover)),
        built_in(Aggregated::new(bicut_polynomial_cover::PolynomialCover)),
        built_in(Aggregated::from_zero(bicut_lifted_cover::LiftedCover)),
        built_in(Aggregated::new(bicut_sequential_lifting::SequentialLifting)),
        built_in(Aggregated::new(bicut_binary_cover::BinaryCover)),
        built_in(bicut_disjunctive::Disjunctive),
        built_in(Aggregated::new(bicut_row_hull::RowHull)),
        built_in(bicut_rlt::Rlt),
        built_in(bicut_propagation::Propagation),
        built_in(bicut_obbt::Obbt),
        built_in(bicut_eigenvector::Eigenvector),
        built_in(bicut_triangle::Triangle),
        built_in(bicut_gomory::Gomory),
        built_in(bicut_intersection::Intersection),
    ];
    families.push(built_in(bicut_auto::Auto::among(families.clone())));
    families.push(Arc::new(bicut_script::Script::FIRST));
    families
}

/// Runs the command line with these families, which must include the built-in ones. Call it first
/// thing in `main`: worker processes are the same binary, started again.
#[cfg(feature = "cli")]
pub fn main_with(families: Vec<Arc<dyn CutFamily>>) -> std::process::ExitCode {
    main_with_plugins(families, plugins())
}

/// As [`main_with`], and with these plug-ins, which must include the built-in ones.
#[cfg(feature = "cli")]
pub fn main_with_plugins(families: Vec<Arc<dyn CutFamily>>, plugins: Vec<Plugin>) -> std::process::ExitCode {
    let names = |families: &[Arc<dyn CutFamily>], plugins: &[Plugin]| {
        let of_families = families.iter().map(|family| family.describe().name);
        Vec::from_iter(of_families.chain(plugins.iter().map(|plugin| plugin.name)))
    };
    let built_in = names(&self::families(), &self::plugins());
    let has_own = names(&families, &plugins).iter().any(|name| !built_in.contains(name));
    // The build knows nothing of a user's sources, so their binary stands for them.
    let own_code = has_own.then(|| std::fs::read(std::env::current_exe().ok()?).ok()).flatten();
    let suffix = own_code.map_or_else(String::new, |binary| format!("+own.{:.8}", bicut_basics::fingerprint(binary)));
    cli::main(&bicut_runner::Program {
        families,
        plugins,
        guide: "mccormick+row-hull",
        version: format!("{}{suffix}", env!("BICUT_VERSION")),
        commit: option_env!("BICUT_COMMIT").map(str::to_owned),
    })
}
