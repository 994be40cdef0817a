//! The conic engine: Clarabel, and certificates from its multipliers.

mod certified;
mod cone;
mod cone_program;
mod relaxation;

pub use cone::Cone;
pub use cone_program::{CLARABEL_VERSION, ConeProgram, Multipliers};
pub use relaxation::ConicRelaxation;
