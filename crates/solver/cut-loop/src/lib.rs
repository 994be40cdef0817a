//! The loop of rounds, which serves `bound`, the root of a tree and its nodes.
//!
//! [`run_rounds`] is the loop, and a [`Host`] says where it runs. [`Separation`] decides which families a round asks,
//! checks their cuts, and keeps an account for each. [`relax`] is the host of `bound`.

mod bounding;
mod callback;
mod checks;
mod failure;
mod frequency;
mod member;
mod narrowing;
mod origin;
mod proving;
mod result;
mod root_box;
mod round;
mod rounds;
mod run;
mod schedule;
mod separation;
mod signature;
mod stopping;

pub use bounding::{relax, relax_in_box};
pub use callback::Callback;
pub use checks::{Claim, Decision, Judge, removes};
pub use failure::{Failure, InvalidCut};
pub use frequency::Frequency;
pub use origin::Origin;
pub use result::{Relaxation, Round};
pub use root_box::{RootBox, factors_along, unbounded_message};
pub use round::{Call, Found, Occasion, RoundError};
pub use rounds::{Host, run_rounds};
pub use run::Run;
pub use separation::{Purpose, Separation};
