//! Suffixes. They are hints to a solver, except those that state special ordered sets.

use std::collections::BTreeMap;

use bicut_model::VarId;

use super::tokens::{Encoding, Tokens};
use crate::numbers;
use crate::rewrite::{Place, SetKind, Statement, ordered_set};

/// The suffixes with the number of a variable's set, and with its weight. A user or Pyomo sets the first pair, where a
/// negative number means SOS2. AMPL sets the second for its piecewise-linear terms, which are all SOS2.
const PAIRS: [[&str; 2]; 2] = [["sosno", "ref"], ["sos", "sosref"]];

/// The values of those suffixes, by variable. One that is left out is zero.
#[derive(Default)]
pub struct SetSuffixes([[BTreeMap<usize, f64>; 2]; 2]);

impl SetSuffixes {
    /// Reads an `S` segment.
    pub fn read(&mut self, tokens: &mut Tokens<'_>, variables: usize) -> Result<(), String> {
        let (kind, count, name) = (tokens.count()?, tokens.count()?, tokens.name()?);
        let (is_of_variables, is_real) = (kind & 3 == 0, kind & 4 != 0);
        let position = PAIRS.as_flattened().iter().position(|known| *known == name).filter(|_| is_of_variables);
        tokens.end_line()?;
        for _ in 0..count {
            let index = if position.is_some() { tokens.below(variables)? } else { tokens.count()? };
            let value =
                if is_real || tokens.encoding == Encoding::Text { tokens.real()? } else { tokens.integer()? as f64 };
            if let Some(position) = position
                && self.0.as_flattened_mut()[position].insert(index, value).is_some()
                && name != "ref"
            {
                return Err(format!("variable {index} has two values of `{name}`; it can be in one set only"));
            }
            tokens.end_line()?;
        }
        Ok(())
    }

    pub fn statements(&self) -> Result<Vec<(Place, Statement)>, String> {
        let mut statements = Vec::new();
        for ([numbers, weights], [suffix, _]) in self.0.iter().zip(PAIRS) {
            let mut sets: BTreeMap<i64, Vec<(VarId, f64)>> = BTreeMap::new();
            for (index, &number) in numbers.iter().filter(|(_, number)| **number != 0.0) {
                if number.fract() != 0.0 {
                    return Err(format!("`{suffix}` is {number}, expected a whole number"));
                }
                let weight = numbers::moderate(weights.get(index).copied().unwrap_or(0.0))?;
                sets.entry(number as i64).or_default().push((VarId::new(*index), weight));
            }
            for (number, members) in sets {
                let kind = if suffix == "sosno" && number > 0 { SetKind::One } else { SetKind::Two };
                let place = Place::set(&format!("{suffix}={number}"));
                let set = ordered_set(kind, members).map_err(|cause| place.error(cause).cause)?;
                statements.push((place, set));
            }
        }
        Ok(statements)
    }
}
