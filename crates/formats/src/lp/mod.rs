//! The LP format of CPLEX, with the variations of Gurobi, SCIP, Pyomo and GAMS.

mod cursor;
mod dialect;
mod lexer;
mod names;
mod parser;
mod special;
mod terms;
mod writer;

pub use names::lp_names;
pub use parser::{parse_lp, parse_pip};
pub use writer::write_lp;
