//! Algorithm 1: lift-and-project on the 0-1 form (16) of a disjunction.
//!
//! The form has cones, and so infinitely many extreme points. Each round cuts at one that lies
//! nearest to the point to be separated.

use std::time::Instant;

use bicut_basics::random::Random;
use bicut_model::Interval;
use bicut_relaxation::{Affine, LinearRow};

use crate::projection::Projection;
use crate::{ConvexSet, Disjunction};

/// Random costs of this size on z choose an extreme point among the nearest points.
const TILT: f64 = 1e-3;
const FRACTIONAL: f64 = 1e-3;

/// The set Z of (16): the columns of `set`, then a z for each piece, which is zero if the piece holds.
fn big_m_form(set: &ConvexSet, disjunction: &Disjunction) -> ConvexSet {
    let (mut form, count) = (set.clone(), disjunction.0.len());
    form.0.columns.extend(ConvexSet::unit_box(count).0.columns);
    let mut one_holds = Affine::constant(count as f64 - 1.0);
    for (z, conditions) in (set.dimension()..).zip(&disjunction.0) {
        one_holds.add(z, -1.0);
        for condition in conditions {
            let square = condition.square.as_ref().map_or(0.0, |(root, _)| set.reach(root).powi(2));
            let mut slack = Affine::default();
            slack.add(z, (set.reach(&condition.bound) + square) * (1.0 + 1e-9));
            condition.impose(&mut form, &slack);
        }
    }
    form.require(one_holds);
    form
}

/// A cut in the columns of `set`, from the form as some rounds leave it.
pub fn cut(
    set: &ConvexSet,
    disjunction: &Disjunction,
    target: &[f64],
    rounds: usize,
    random: &mut Random,
    deadline: Instant,
) -> Option<LinearRow> {
    let mut form = big_m_form(set, disjunction);
    let binaries = set.dimension()..form.dimension();
    for _ in 0..rounds {
        let mut tilted = [form.clone()];
        binaries.clone().for_each(|z| tilted[0].0.columns[z].cost = random.between(-TILT, TILT));
        let Some(extreme) = Projection::new(&tilted, target, deadline).map(|found| found.nearest) else { break };
        let before = form.0.rows.len();
        for z in binaries.clone().filter(|&z| extreme[z].min(1.0 - extreme[z]) > FRACTIONAL) {
            let sides = [0.0, 1.0].map(|value| {
                let mut side = form.clone();
                side.0.rows.push(LinearRow::new(vec![(z, 1.0)], Interval::point(value)));
                side
            });
            form.0
                .rows
                .extend(Projection::new(&sides, &extreme, deadline).and_then(|found| Some(found.cut(deadline)?.0)));
        }
        if form.0.rows.len() == before {
            break;
        }
    }
    Some(Projection::new(&[form], target, deadline)?.cut(deadline)?.0)
}
