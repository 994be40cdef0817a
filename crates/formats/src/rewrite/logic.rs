//! Indicator rows, special ordered sets, semi-continuous variables, complementarity, `and` and `or`.

use bicut_model::{Interval, VarId};

use super::cases::opposite;
use super::draft::Draft;
use super::{General, SetKind};
use crate::polynomial::Polynomial;

impl Draft {
    pub fn add_indicator(
        &mut self,
        switch: VarId,
        is_on: bool,
        body: &Polynomial,
        bounds: Interval,
    ) -> Result<(), String> {
        let switch = Polynomial::variable(switch);
        let switch = if is_on { switch } else { opposite(switch) };
        self.listed("indicator", |draft| draft.add_implication(&switch, body, draft.ranges.of(body), bounds))
    }

    /// A binary for each member of an SOS1 set, and for each pair of neighbours in an SOS2 set (Beale and Tomlin).
    pub fn add_set(&mut self, kind: SetKind, members: &[VarId]) -> Result<(), String> {
        let is_binary = |id: &VarId| {
            let variable = &self.builder.variables()[id.index()];
            variable.integer && variable.bounds == Interval::UNIT
        };
        let are_binary = members.iter().all(is_binary);
        let runs = |length: usize| Vec::from_iter((length..=members.len()).map(|end| end - length..end));
        match kind {
            SetKind::One if are_binary => self.listed("SOS1", |draft| {
                draft.add_row(members.iter().copied().map(Polynomial::variable).collect(), Interval::at_most(1.0))
            }),
            SetKind::One => self.listed("SOS1", |draft| draft.add_support(members, runs(1))),
            SetKind::Two => self.listed("SOS2", |draft| draft.add_support(members, runs(2))),
        }
    }

    /// The variable's bounds have been widened to hold zero.
    pub fn add_semi_continuous(&mut self, variable: VarId, when_on: Interval) -> Result<(), String> {
        let is_integer = self.builder.variables()[variable.index()].integer;
        self.listed(if is_integer { "semi-integer" } else { "semi-continuous" }, |draft| {
            let nearest = when_on.nearest(0.0);
            if when_on.is_empty() || nearest == 0.0 {
                return Ok(());
            }
            let size = Polynomial::term(nearest.signum(), &[variable]);
            draft.add_either(size.clone(), Polynomial::constant(nearest.abs()).minus(size))
        })
    }

    pub fn add_complementarity(&mut self, body: Polynomial, variable: VarId) -> Result<(), String> {
        let Interval { lower, upper } = self.ranges.declared(variable);
        self.listed("complementarity", |draft| {
            for (sign, bound) in [(1.0, lower), (-1.0, upper)] {
                let signed_body = body.clone().scaled(sign.into());
                if bound.is_finite() {
                    let distance = Polynomial::variable(variable).minus(Polynomial::constant(bound));
                    draft.add_either(distance.scaled(sign.into()), signed_body)?;
                } else {
                    draft.add_row(signed_body, Interval::at_most(0.0))?;
                }
            }
            Ok(())
        })
    }

    /// r = and(x₁, …, xₙ) is r ≤ xᵢ with Σ (1 − xᵢ) ≥ 1 − r, and `or` is the same with all of them negated.
    pub fn add_and_or(&mut self, result: VarId, function: General, arguments: Vec<Polynomial>) -> Result<(), String> {
        let is_and = function == General::And;
        let literal = |binary: Polynomial| if is_and { binary } else { opposite(binary) };
        let result = literal(Polynomial::variable(result));
        let arguments = Vec::from_iter(arguments.into_iter().map(literal));
        self.listed(if is_and { "and" } else { "or" }, |draft| {
            for argument in &arguments {
                draft.add_row(result.clone().minus(argument.clone()), Interval::at_most(0.0))?;
            }
            let false_ones: Polynomial = arguments.into_iter().map(opposite).collect();
            draft.add_row(false_ones.plus(result), Interval::at_least(1.0))
        })
    }
}
