//! The MPS format, fixed and free, with the quadratic sections of CPLEX, Gurobi and MOSEK.

mod columns;
mod lines;
mod matrix;
mod reader;
mod rows;
mod special;

use bicut_model::Model;

use crate::InputError;
use lines::Layout;

/// Reads the text of an MPS file.
pub fn parse_mps(text: &str) -> Result<Model, InputError> {
    // The layouts differ only where a name holds a blank, and the free one cannot read such a file.
    reader::read(text, Layout::Free).or_else(|free| {
        reader::read(text, Layout::Fixed).map_err(|fixed| if fixed.line > free.line { fixed } else { free })
    })
}
