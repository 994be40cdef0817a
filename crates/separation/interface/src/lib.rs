//! What a cut family is made of. There is no solver in here.
//!
//! A family implements [`CutFamily`], whose [`Separator`] returns [`Cut`]s. A [`Method`] is some
//! families with settings for them and for the cut loop.

mod aggregation;
mod built_in;
mod context;
mod cut;
mod family;
mod linear_cut;
mod loop_settings;
mod method;
mod own_settings;
mod preset;
mod reason;
mod row_model;
mod square_root;
mod tableau;
mod unit_box;
mod written;

pub use aggregation::{Aggregation, Derivation, Multiple};
pub use built_in::built_in;
pub use context::Context;
pub use cut::{Cut, FoundCut, Piece, Term, active_piece, coefficients, pieces};
pub use family::{CutFamily, Description, NotApplicable, Separator};
pub use linear_cut::LinearCut;
pub use loop_settings::{EngineKind, LoopSettings, StopOn, loop_parameters};
pub use method::{Method, MethodError, Prepared, loop_settings, prepare_family, scripts, with_siblings, without_cuts};
pub use own_settings::{own_loop_settings, stored_settings, unnamed_settings};
pub use preset::{Preset, PresetMember, WITHOUT};
pub use reason::{Case, Fact, Multiples, Reason, Source};
pub use row_model::RowModel;
pub use square_root::{SquareRoot, SquareRootKey};
pub use tableau::{ColumnRow, LpColumn, LpRow, Quantity, Tableau};
pub use unit_box::{ProductBudget, UnitBox};
pub use written::WrittenCut;
