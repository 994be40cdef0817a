//! Rows that hold in some cases only. A *switch* is a sum of binary variables that is one in those cases, and else zero.

use std::ops::Range;

use bicut_model::rewriting::Function;
use bicut_model::{Interval, VarId};

use super::draft::Draft;
use super::ranges::sums;
use crate::polynomial::Polynomial;

/// The largest M, as a multiple of its row's largest coefficient, that gets a linear row; it is SCIP's limit too.
/// Through a larger one, other solvers' tolerance on a binary would let a visible amount leak.
const MAX_M: f64 = 1e4;

impl Draft {
    /// A switch for each of some cases, of which exactly one is on. The function says which that is in a solution.
    pub fn choose(
        &mut self,
        cases: usize,
        function: Function,
        arguments: &[Polynomial],
    ) -> Result<Vec<Polynomial>, String> {
        if cases == 2 {
            let first = Polynomial::variable(self.define("case", Interval::UNIT, function, arguments)?);
            return Ok(vec![first.clone(), opposite(first)]);
        }
        let binaries = self.define_all("case", vec![Interval::UNIT; cases], function, arguments)?;
        let switches = Vec::from_iter(binaries.into_iter().map(Polynomial::variable));
        self.add_exact_row(switches.iter().cloned().collect(), Interval::point(1.0))?;
        Ok(switches)
    }

    /// At least one of two polynomials is at most zero.
    pub fn add_either(&mut self, first: Polynomial, second: Polynomial) -> Result<(), String> {
        let bodies = [first.merged(), second.merged()];
        let switches = self.choose(2, Function::LargestCase, &bodies.clone().map(Polynomial::negated))?;
        for (switch, body) in switches.iter().zip(&bodies) {
            self.add_implication(switch, body, self.ranges.of(body), Interval::at_most(0.0))?;
        }
        Ok(())
    }

    /// Only the members of one case, which is a run of them, may differ from zero.
    pub fn add_support(&mut self, members: &[VarId], cases: Vec<Range<usize>>) -> Result<(), String> {
        if cases.len() < 2 {
            return Ok(());
        }
        let members = Vec::from_iter(members.iter().copied().map(Polynomial::variable));
        let switches = self.choose(cases.len(), Function::HeaviestCase(cases.clone()), &members)?;
        let mut is_used = vec![Polynomial::default(); members.len()];
        for (case, switch) in cases.into_iter().zip(switches) {
            is_used[case].iter_mut().for_each(|sum| sum.0.extend(switch.0.clone()));
        }
        for (member, is_used) in members.iter().zip(is_used) {
            self.add_implication(&opposite(is_used), member, self.ranges.of(member), Interval::point(0.0))?;
        }
        Ok(())
    }

    /// If the switch is on, a merged body lies in `required`. It always lies in `range`.
    ///
    /// For a side g ≤ 0, let M be the largest value of g in that range. The row is g ≤ M (1 − switch) if M is moderate, and
    /// else switch · g ≤ 0.
    pub fn add_implication(
        &mut self,
        switch: &Polynomial,
        body: &Polynomial,
        range: Interval,
        required: Interval,
    ) -> Result<(), String> {
        let scale = body.variable_terms().iter().map(|term| term.1.value().abs()).reduce(f64::max);
        let mut as_factor = None;
        for (sign, side) in [(1.0, required.upper), (-1.0, required.lower)] {
            if side.is_infinite() || switch.0.is_empty() {
                continue;
            }
            let excess = |value: &Polynomial| value.clone().minus(Polynomial::constant(side)).scaled(sign.into());
            let most = sums(range, Interval::point(-side)).scaled(sign).upper;
            let row = if most <= 0.0 {
                continue;
            } else if scale.is_none_or(|scale| most <= MAX_M * scale) {
                excess(body).minus(opposite(switch.clone()).scaled(most.into()))
            } else {
                let factor = as_factor.take().map_or_else(|| self.as_factor(switch, body, range, required), Ok)?;
                switch.times(&excess(as_factor.insert(factor)))
            };
            self.add_row(row, Interval::at_most(0.0))?;
        }
        Ok(())
    }

    /// The body with one variable alone, so that its product with the switch is one product.
    fn as_factor(
        &mut self,
        switch: &Polynomial,
        body: &Polynomial,
        range: Interval,
        required: Interval,
    ) -> Result<Polynomial, String> {
        if body.degree() == 1 && body.variable_terms().len() == 1 {
            return Ok(body.clone());
        }
        let sum = self.define("sum", range, Function::SwitchedSum(required), &[body.clone(), switch.clone()])?;
        self.add_row(body.clone().minus(Polynomial::variable(sum)), Interval::point(0.0))?;
        Ok(Polynomial::variable(sum))
    }
}

/// The switch that is on when this one is off.
pub fn opposite(switch: Polynomial) -> Polynomial {
    Polynomial::constant(1.0).minus(switch).merged()
}
