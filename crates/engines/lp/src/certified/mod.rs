//! Solving an LP so that the answer can be trusted.
//!
//! HiGHS's word is checked on the unscaled rows. A bound comes from its multipliers, infeasibility
//! from its dual ray, and unboundedness from its primal ray. An answer that is inaccurate or lacks its
//! proof is sought again in other units. If no proof can be had, an interior-point solve must agree.

use std::time::Instant;

use bicut_basics::decimal::{enclosure, enclosure_of};
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::Interval;
use bicut_relaxation::{Bound, Column, Lagrangian, Scaling, Stop};

use crate::{ActiveRows, LpStatus, ScaledLp};

/// The bound should lie within this share of the optimum's objective value.
const RELATIVE_GAP: f64 = 1e-6;
/// Or within this much of it, where no cost is small.
const ABSOLUTE_GAP: f64 = 1e-7;
/// Costs are magnified by this factor to bring out those that HiGHS's tolerance hides.
const COST_MAGNIFICATION: f64 = 1048576.0;
/// A cost is moved by this share of its column's summands, which is well above their rounding error.
const PERTURBATION: f64 = 1e-11;
/// A bound this many times further from a value than the other bound is the one to steer clear of.
const LOPSIDED: f64 = 1e3;

/// When a solve may stop.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The time limit.
    pub deadline: Instant,
    /// A bound that is high enough.
    pub cutoff: f64,
}

/// What a solve is for. One that only tightens a range may go without an answer, so it is spared the later attempts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// An accurate optimum, or the reason why there is none.
    Answer,
    /// Any bound.
    Bound,
    /// A bound with a proof. One that lacks it comes unconfirmed, and the caller must drop it.
    CertifiedBound,
}

/// The columns with their costs, and the objective's constant.
#[derive(Clone, Copy)]
pub struct Objective<'c> {
    /// The columns.
    pub columns: &'c [Column],
    /// The constant.
    pub constant: f64,
}

impl Objective<'_> {
    /// The objective at some values of the columns.
    pub fn value(&self, values: &[f64]) -> f64 {
        self.columns.iter().zip(values).map(|(column, value)| column.cost * value).sum::<f64>() + self.constant
    }

    /// Whether a bound is as near to an objective value as the solvers can bring it, times `factor`.
    pub fn is_near(&self, bound: f64, value: f64, factor: f64) -> bool {
        let effects = self.columns.iter().map(|column| column.cost.abs() * column.bounds.magnitude().min(1.0));
        let unit = || effects.fold(0.0, f64::max).min(1.0);
        value - bound <= factor * RELATIVE_GAP * value.abs() || value - bound <= factor * ABSOLUTE_GAP * unit()
    }
}

/// What a solve proved.
#[derive(Clone, Debug)]
pub struct Solved {
    /// A safe bound.
    pub bound: Bound,
    /// Enclosures of the reduced costs that belong to that bound.
    pub reduced_costs: Vec<Interval>,
    /// The optimum, unless the solve stopped early.
    pub values: Option<Vec<f64>>,
    /// Whether the optimum meets the rows, and the bound reaches its value.
    pub is_accurate: bool,
}

/// The units to try, in turn, after the present ones.
#[derive(Clone, Copy)]
enum Units {
    OfBox,
    AroundOptimum,
    Plain,
}

const RETRIES: [Units; 5] =
    [Units::OfBox, Units::AroundOptimum, Units::AroundOptimum, Units::AroundOptimum, Units::Plain];
/// Those of a solve that may go without an answer.
const FEW_RETRIES: usize = 2;

/// What the attempts at one LP have given so far.
#[derive(Default)]
struct Evidence {
    /// The best bound, with its reduced costs.
    bound: Option<(Bound, Vec<Interval>)>,
    /// The multipliers of that bound.
    multipliers: Vec<f64>,
    /// The last optimum, and whether it meets the rows.
    optimum: Option<(Vec<f64>, bool)>,
    /// The last word of HiGHS that was not an optimum and has no proof.
    unproven: Option<Stop>,
}

impl Evidence {
    /// Takes the bound of some multipliers if it is the best, and returns their Lagrangian.
    fn add_bound<'c>(
        &mut self,
        active: &ActiveRows,
        objective: Objective<'c>,
        multipliers: Vec<f64>,
    ) -> Lagrangian<'c> {
        let lagrangian = active.subtract_from(Lagrangian::new(objective.columns, objective.constant), &multipliers);
        if let Some(bound) = lagrangian.bound()
            && self.bound.as_ref().is_none_or(|(best, _)| best.better(bound) != *best)
        {
            let reduced_costs = (0..objective.columns.len()).map(|column| lagrangian.reduced_cost(column));
            self.bound = Some((bound, reduced_costs.collect()));
            self.multipliers = multipliers;
        }
        lagrangian
    }

    fn is_accurate(&self, objective: Objective<'_>) -> bool {
        let (Some((bound, _)), Some((values, true))) = (&self.bound, &self.optimum) else { return false };
        objective.is_near(bound.value, objective.value(values), 1.0)
    }

    fn is_certified(&self) -> bool {
        self.bound.as_ref().is_some_and(|(bound, _)| bound.certified)
    }

    fn reaches(&self, cutoff: f64) -> bool {
        self.is_certified() && self.bound.as_ref().is_some_and(|(bound, _)| bound.value >= cutoff)
    }
}

impl ActiveRows {
    /// A bound with an optimum, or a bound that reaches the cutoff.
    pub fn solve(&mut self, objective: Objective<'_>, limits: Limits) -> Result<Solved, Stop> {
        self.interrupted_bound = None;
        if self.is_rough
            && let Some(solved) = self.solve_roughly(objective, limits.deadline)?
        {
            return Ok(solved);
        }
        let mut evidence = Evidence::default();
        let ending = self.gather(objective, limits, &mut evidence);
        if !matches!(ending, Err(Stop::Infeasible { .. })) {
            self.multipliers = std::mem::take(&mut evidence.multipliers);
        }
        if ending == Err(Stop::TimeLimit) {
            self.interrupted_bound = evidence.bound.as_ref().map(|(bound, _)| *bound).filter(|bound| bound.certified);
        }
        ending?;
        let is_accurate = evidence.is_accurate(objective);
        let is_enough = evidence.optimum.is_some() || evidence.reaches(limits.cutoff);
        let answer = match evidence.bound.filter(|_| is_enough) {
            Some((bound, reduced_costs)) => {
                Ok(Solved { bound, reduced_costs, values: evidence.optimum.map(|(values, _)| values), is_accurate })
            }
            None => {
                Err(evidence.unproven.unwrap_or(Stop::Failure("the LP's dual solution proves no bound".to_owned())))
            }
        };
        match &answer {
            Ok(solved) if solved.bound.certified => answer,
            Err(Stop::Failure(_)) => answer,
            Err(_) if self.demand != Demand::Answer => answer,
            Ok(_) if self.demand == Demand::CertifiedBound => answer,
            _ => self.confirmed(answer, objective, limits.deadline),
        }
    }

    /// Solves in one set of units after another, until the evidence suffices.
    fn gather(&mut self, objective: Objective<'_>, limits: Limits, evidence: &mut Evidence) -> Result<(), Stop> {
        self.attempt(objective, limits, evidence)?;
        for units in RETRIES.into_iter().take(if self.demand == Demand::Answer { RETRIES.len() } else { FEW_RETRIES }) {
            if evidence.reaches(limits.cutoff) || evidence.is_accurate(objective) || self.is_content(evidence) {
                break;
            }
            if self.change_units(units, objective.columns, evidence) {
                self.attempt(objective, limits, evidence)?;
            }
        }
        Ok(())
    }

    fn is_content(&self, evidence: &Evidence) -> bool {
        let is_unbounded = matches!(evidence.unproven, Some(Stop::Unbounded));
        match self.demand {
            Demand::Answer => false,
            Demand::Bound => is_unbounded || (evidence.optimum.is_some() && evidence.is_certified()),
            Demand::CertifiedBound => is_unbounded || evidence.optimum.is_some(),
        }
    }

    /// A certified bound from a few iterations, which is infinite if they prove the LP infeasible.
    pub(crate) fn solve_briefly(
        &mut self,
        objective: Objective<'_>,
        limits: Limits,
        iterations: usize,
    ) -> Result<f64, Stop> {
        let bound = match self.run(objective, limits, Some(iterations)) {
            LpStatus::Optimal | LpStatus::Stopped => self.lagrangian(objective).bound(),
            LpStatus::Infeasible if self.proves_infeasibility(objective.columns) => return Ok(f64::INFINITY),
            LpStatus::TimeLimit => return Err(Stop::TimeLimit),
            _ => None,
        };
        Ok(bound.filter(|bound| bound.certified).map_or(f64::NEG_INFINITY, |bound| bound.value))
    }

    pub(crate) fn run(&mut self, objective: Objective<'_>, limits: Limits, iterations: Option<usize>) -> LpStatus {
        let margin = CUT_VIOLATION * limits.cutoff.abs().min(1e15);
        self.lp.stop_early(limits.cutoff + margin - objective.constant, iterations.or(Some(self.most_iterations())));
        self.lp.solve(limits.deadline)
    }

    /// A simplex method that has lost its accuracy can cycle, also where it only cleans up after another method.
    fn most_iterations(&self) -> usize {
        10_000 + 50 * (self.lp.column_count() + self.rows.len())
    }

    /// The Lagrangian of the solver's multipliers, which become those in hand.
    pub(crate) fn lagrangian<'c>(&mut self, objective: Objective<'c>) -> Lagrangian<'c> {
        self.multipliers.clone_from(&self.lp.duals);
        self.subtract_from(Lagrangian::new(objective.columns, objective.constant), &self.multipliers)
    }

    /// Solves in the present units. Only a proof of infeasibility, or the time limit, is an error.
    fn attempt(&mut self, objective: Objective<'_>, limits: Limits, evidence: &mut Evidence) -> Result<(), Stop> {
        let mut status = self.run(objective, limits, None);
        if status == LpStatus::Stopped {
            evidence.add_bound(self, objective, self.lp.duals.clone());
            if evidence.reaches(limits.cutoff) {
                return Ok(());
            }
            // HiGHS saw the cutoff passed, but its multipliers do not prove it.
            status = self.run(objective, Limits { cutoff: f64::INFINITY, ..limits }, None);
        }
        if status == LpStatus::TimeLimit {
            evidence.add_bound(self, objective, self.lp.duals.clone());
        }
        if status != LpStatus::Optimal {
            return self.take_status(status, objective.columns, evidence);
        }
        let lagrangian = self.take_optimum(objective, 1.0, evidence);
        let is_settled =
            evidence.reaches(limits.cutoff) || (evidence.is_certified() && evidence.is_accurate(objective));
        if !is_settled && matches!(evidence.optimum, Some((_, true))) {
            self.sharpen_duals(objective, &lagrangian, limits.deadline, evidence)?;
        }
        Ok(())
    }

    fn take_optimum<'c>(&self, objective: Objective<'c>, magnified: f64, evidence: &mut Evidence) -> Lagrangian<'c> {
        let (duals, values) = (&self.lp.duals, &self.lp.values);
        let lagrangian = evidence.add_bound(self, objective, duals.iter().map(|dual| dual / magnified).collect());
        if !evidence.is_certified() {
            // On a column without bounds, even the noise in a multiplier spoils the proof.
            let cleaned = self.lp.without_noise(duals, self.lp.scaling().cost_unit);
            evidence.add_bound(self, objective, cleaned.map(|dual| dual / magnified).collect());
        }
        let meets_rows = !self.rows.iter().any(|row| row.is_violated(objective.columns, values));
        evidence.optimum = Some((values.clone(), meets_rows));
        lagrangian
    }

    fn take_status(&mut self, status: LpStatus, columns: &[Column], evidence: &mut Evidence) -> Result<(), Stop> {
        let stop = match status {
            LpStatus::TimeLimit => return Err(Stop::TimeLimit),
            LpStatus::Infeasible if self.proves_infeasibility(columns) => {
                return Err(Stop::Infeasible { certified: true });
            }
            LpStatus::Infeasible if self.ray_bound(columns).is_some() => Stop::Infeasible { certified: false },
            LpStatus::Unbounded if self.has_ray(columns) => Stop::Unbounded,
            LpStatus::Failure(cause) => Stop::Failure(cause),
            _ => Stop::Failure("the LP solver found no optimum, and nothing shows that there is none".to_owned()),
        };
        if evidence.unproven.is_none() || !matches!(stop, Stop::Failure(_)) {
            evidence.unproven = Some(stop);
        }
        Ok(())
    }

    /// A reduced cost of the wrong sign, even by a rounding error, is paid for along the whole range of its
    /// column. So solve again with magnified costs, each moved a little against its column's far bound
    /// (Jansson, Rigorous lower and upper bounds in linear programming).
    fn sharpen_duals(
        &mut self,
        objective: Objective<'_>,
        lagrangian: &Lagrangian<'_>,
        deadline: Instant,
        evidence: &mut Evidence,
    ) -> Result<(), Stop> {
        let (scaling, mut costs) = (self.lp.scaling(), Vec::new());
        for (index, (column, value)) in objective.columns.iter().zip(&self.lp.values).enumerate() {
            let (below, above) = (value - column.bounds.lower, column.bounds.upper - value);
            let direction = f64::from(below > LOPSIDED * above) - f64::from(above > LOPSIDED * below);
            let least = 0.1 * scaling.cost_unit / scaling.unit(index);
            // An exact zero needs no room, and its column may be free to go on for ever.
            let is_exact = lagrangian.summands(index) == 0.0 && !column.bounds.is_bounded();
            let step =
                if direction == 0.0 || is_exact { 0.0 } else { direction * lagrangian.summands(index).max(least) };
            costs.push(COST_MAGNIFICATION * (column.cost + PERTURBATION * step));
        }
        self.lp.set_costs(&costs);
        let status = self.run(objective, Limits { deadline, cutoff: f64::INFINITY }, None);
        let outcome = match status {
            LpStatus::Optimal => {
                self.take_optimum(objective, COST_MAGNIFICATION, evidence);
                Ok(())
            }
            _ => self.take_status(status, objective.columns, evidence),
        };
        self.lp.set_costs(&Vec::from_iter(objective.columns.iter().map(|column| column.cost)));
        outcome
    }

    /// Returns whether the units are new.
    fn change_units(&mut self, units: Units, columns: &[Column], evidence: &Evidence) -> bool {
        let scaling = match (units, &evidence.optimum) {
            (Units::OfBox, _) => Scaling::of_box(columns, &self.rows),
            (Units::AroundOptimum, Some((values, _))) => Scaling::around(columns, &self.rows, values),
            (Units::AroundOptimum, None) => {
                let corner: Vec<f64> = columns.iter().map(|column| column.bounds.nearest(0.0)).collect();
                Scaling::around(columns, &self.rows, &corner)
            }
            (Units::Plain, _) => {
                self.move_to(ScaledLp::unscaled(columns, None), columns, false);
                return true;
            }
        };
        // Our own method goes on while it gives optima, until the plain units.
        let stays_own = self.lp.is_own() && (evidence.optimum.is_some() || matches!(units, Units::OfBox));
        let is_new = scaling != *self.lp.scaling() || self.lp.is_own() != stays_own;
        if is_new {
            let keeps_basis = evidence.optimum.is_some() || self.lp.is_own();
            let new = if stays_own { ScaledLp::own } else { ScaledLp::scaled };
            self.move_to(new(columns, scaling), columns, keeps_basis);
        }
        is_new
    }

    /// The amount by which HiGHS's dual ray shows the rows to contradict each other, as it is or without its noise.
    fn ray_bound(&mut self, columns: &[Column]) -> Option<Bound> {
        let ray = self.lp.dual_ray()?;
        let largest =
            ray.iter().zip(self.lp.row_units()).fold(0.0, |most: f64, (dual, unit)| most.max(dual.abs() * unit));
        let cleaned = self.lp.without_noise(&ray, largest).collect();
        let bounds = [ray, cleaned].map(|ray| {
            let bound = self.subtract_from(Lagrangian::without_cost(columns), &ray).bound()?;
            (bound.value > 0.0).then_some((bound, ray))
        });
        let (bound, ray) = bounds.into_iter().flatten().max_by_key(|(bound, _)| bound.certified)?;
        self.multipliers = ray;
        Some(bound)
    }

    /// By HiGHS's dual ray, or by one row alone.
    fn proves_infeasibility(&mut self, columns: &[Column]) -> bool {
        if self.ray_bound(columns).is_some_and(|bound| bound.certified) {
            return true;
        }
        for (index, row) in self.rows.iter().enumerate() {
            let terms = row.entries.iter().map(|&(column, a)| enclosure_of(columns[column].bounds).times(enclosure(a)));
            let (reach, sides) =
                (terms.fold(Interval::new(-row.error, row.error), Interval::plus), enclosure_of(row.bounds));
            if reach.intersect(sides).is_empty() {
                self.multipliers = vec![0.0; self.rows.len()];
                self.multipliers[index] = if reach.upper < sides.lower { 1.0 } else { -1.0 };
                return true;
            }
        }
        false
    }

    /// An answer without a proof stands only if the interior-point method, started afresh, gives it too.
    fn confirmed(
        &mut self,
        answer: Result<Solved, Stop>,
        objective: Objective<'_>,
        deadline: Instant,
    ) -> Result<Solved, Stop> {
        let mut columns = objective.columns.to_vec();
        if matches!(answer, Err(Stop::Unbounded)) {
            // The costs of bounded columns play no part along a ray, and could hide one that does.
            columns.iter_mut().filter(|column| column.bounds.is_bounded()).for_each(|column| column.cost = 0.0);
        }
        let columns = &columns[..];
        for scaling in [self.lp.scaling().clone(), Scaling::of_box(columns, &self.rows), Scaling::plain(columns)] {
            let mut second = ScaledLp::scaled(columns, scaling);
            second.add_rows(self.rows.iter().map(|row| &**row));
            second.use_interior_point();
            second.stop_early(f64::INFINITY, Some(self.most_iterations()));
            let status = second.solve(deadline);
            self.lp.effort += second.effort;
            let agrees = match (&answer, status) {
                (_, LpStatus::TimeLimit) => return Err(Stop::TimeLimit),
                (Ok(solved), LpStatus::Optimal) => {
                    objective.is_near(objective.value(&second.values), solved.bound.value, 1.0)
                }
                // On a bounded box a proof exists, so without one the LP is at best on the edge.
                (Err(Stop::Infeasible { .. }), LpStatus::Infeasible) => {
                    columns.iter().any(|column| !column.bounds.is_bounded())
                }
                (Err(Stop::Unbounded), LpStatus::Unbounded) => true,
                _ => false,
            };
            if agrees {
                return answer;
            }
        }
        Err(Stop::Failure("the LP solver's answer has no proof, and a second solve does not confirm it".to_owned()))
    }
}

#[cfg(test)]
mod tests;
