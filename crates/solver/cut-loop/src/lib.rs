//! One round of separation, and the loop of rounds.
//!
//! [`relax`] runs the cut loop of a method on one of the two engines. The root of the tree drives the
//! same [`CutLoop`], and its nodes go on with the same [`Separation`].

mod checks;
mod cut_loop;
mod narrowing;
mod result;
mod root_box;
mod run;
mod separation;
mod signature;
mod stopping;

pub use checks::InvalidCut;
pub use cut_loop::{CutLoop, relax};
pub use result::{Relaxation, Round};
pub use root_box::{RootBox, factors_along, unbounded_message};
pub use run::Run;
pub use separation::{Found, Place, RoundError, Scope, Separation};
pub use stopping::StoppingRule;
