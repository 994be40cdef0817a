//! The loop of rounds: Algorithm 1 of Gu, Dey and Richard, for any families, either engine, and any place in a tree.

use bicut_relaxation::{Engine, Stop};

use crate::{Call, Found, Occasion, RoundError, Separation};

/// Where the loop runs.
pub trait Host<'m> {
    /// What ends it early.
    type Error: From<RoundError> + From<Stop>;

    /// Prepares a round, and says which families it calls on. `None` ends the loop.
    fn start_round(&mut self) -> Result<Option<Call>, Self::Error>;

    /// The families, and the optimum that they are to cut off.
    fn occasion(&mut self) -> (&mut Separation<'m>, Occasion<'_>);

    /// The families, and the engine that gets their cuts.
    fn engine(&mut self) -> (&mut Separation<'m>, &mut dyn Engine);

    /// Solves once the engine has what a round found, and returns the bound.
    fn solve(&mut self, found: Found) -> Result<f64, Self::Error>;

    /// Whether another round follows. By default one does if this one tightened the relaxation.
    fn end_round(&mut self, was_fruitful: bool) -> Result<bool, Self::Error> {
        Ok(was_fruitful)
    }
}

/// Runs rounds until the host ends them. A round that finds nothing does not touch the engine.
pub fn run_rounds<'m, H: Host<'m>>(host: &mut H) -> Result<(), H::Error> {
    while let Some(call) = host.start_round()? {
        let (separation, occasion) = host.occasion();
        let (before, found) = (occasion.bound, separation.round(call, occasion)?);
        let is_fruitful = found.is_fruitful();
        if is_fruitful {
            let (separation, engine) = host.engine();
            if found.has_tightened {
                engine.set_domain(separation.domain());
            }
            engine.set_tangent_gain(separation.tangent_gain());
            found.cuts.iter().for_each(|found| engine.add_cut(found.cut.clone()));
            found.blocks.iter().try_for_each(|block| engine.add_semidefinite_block(block))?;
            let has_tightened = found.has_tightened;
            let after = host.solve(found)?;
            if call != Call::Node {
                host.engine().0.observe_root(before, after, has_tightened);
            }
        }
        if !host.end_round(is_fruitful)? {
            break;
        }
    }
    Ok(())
}
