//! Removing a variable that equals something else.

use bicut_basics::clock;
use bicut_model::Interval;

use crate::draft::{Draft, DraftRow};
use crate::sum::{Sum, Term, exact_product, exact_quotient, exact_sum, shifted};

/// Each try copies the rows of its variable and the objective. This limits the terms that one pass copies.
const MAX_COPIED_TERMS: usize = 3_000_000;

/// A factor is not shifted by more: multiplied out, its terms would cancel to mostly rounding error.
const MAX_SHIFT: f64 = 1e3;

/// A variable's value: `constant + slope · other`.
#[derive(Clone, Copy)]
struct Line {
    constant: f64,
    other: Option<(usize, f64)>,
}

impl Line {
    fn parts(self) -> Vec<(Option<usize>, f64)> {
        [(None, self.constant)].into_iter().chain(self.other.map(|(y, slope)| (Some(y), slope))).collect()
    }
}

/// A sum with a line in place of a variable, if that is exact.
fn substituted(sum: &Sum, variable: usize, line: Line) -> Option<Sum> {
    let mut result = sum.clone();
    for (term, a) in sum.terms().filter(|(term, _)| term.variables().any(|x| x == variable)) {
        result.set(term, 0.0);
        let parts = |factor| if factor == Some(variable) { line.parts() } else { vec![(factor, 1.0)] };
        let [first, second] = term.factors().map(parts);
        for (&(x, b), &(y, c)) in first.iter().flat_map(|one| second.iter().map(move |other| (one, other))) {
            result.add(Term::of(x, y), exact_product(exact_product(a, b)?, c)?)?;
        }
    }
    Some(result)
}

/// One pass of substitutions.
struct Pass<'d> {
    draft: &'d mut Draft,
    rows_of: Vec<Vec<usize>>,
    copied_terms: usize,
}

impl<'d> Pass<'d> {
    fn new(draft: &'d mut Draft) -> Self {
        Self { rows_of: draft.occurrences(), draft, copied_terms: 0 }
    }

    /// Changes nothing if it fails.
    fn substitute(&mut self, variable: usize, line: Line) -> Option<()> {
        let (draft, mut rows) = (&mut *self.draft, Vec::new());
        self.copied_terms += draft.cost.0.len();
        for &index in &self.rows_of[variable] {
            let old = &draft.rows[index];
            self.copied_terms += old.sum.0.len();
            let mut sum = substituted(&old.sum, variable, line).filter(|_| self.copied_terms < MAX_COPIED_TERMS)?;
            let bounds = shifted(old.bounds, sum.0.remove(&Term::Constant).unwrap_or(0.0))?;
            rows.push((index, DraftRow { name: old.name.clone(), sum, bounds }));
        }
        draft.cost = substituted(&draft.cost, variable, line)?;
        for (index, row) in rows {
            draft.rows[index] = row;
            line.other.inspect(|&(other, _)| self.rows_of[other].push(index));
        }
        draft.remove(variable, Sum(line.parts().into_iter().map(|(x, a)| (Term::of(x, None), a)).collect()));
        Some(())
    }

    fn has_room(&self) -> bool {
        self.copied_terms < MAX_COPIED_TERMS && !clock::has_passed(self.draft.deadline)
    }

    /// A row near zero has a tolerance that shrinks with its terms. With x = 4 − y, the row x² ≤ 0 would become
    /// 16 − 8 y + y² ≤ 0, which admits x = 1e-3.
    fn may_shift(&self, x: usize, constant: f64) -> bool {
        let has_product =
            |sum: &Sum| sum.terms().any(|(term, _)| matches!(term, Term::Product(y, z) if x == y || x == z));
        let mut rows = self.rows_of[x].iter().map(|&index| &self.draft.rows[index]).filter(|row| has_product(&row.sum));
        if constant.abs() > MAX_SHIFT {
            return rows.next().is_none() && !has_product(&self.draft.cost);
        }
        let is_near_zero = |row: &DraftRow| row.bounds.lower.abs().min(row.bounds.upper.abs()) < 1.0;
        constant == 0.0 || self.draft.variables[x].integer || !rows.any(is_near_zero)
    }

    /// From the equation a x + b y = rhs. Integers stay integers only under a whole shift and a slope of ±1.
    fn merge(&mut self, (x, a): (usize, f64), (y, b): (usize, f64), rhs: f64) -> Option<()> {
        let (slope, constant) = (exact_quotient(-b, a)?, exact_quotient(rhs, a)?);
        let (gone, kept) = (&self.draft.variables[x], &self.draft.variables[y]);
        let keeps_integers = !gone.integer || (kept.integer && slope.abs() == 1.0 && constant.fract() == 0.0);
        let bounds = shifted(gone.bounds, constant)?;
        let ends = [exact_quotient(bounds.lower, slope)?, exact_quotient(bounds.upper, slope)?];
        let bounds = kept.bounds.intersect(Interval::new(ends[0].min(ends[1]), ends[0].max(ends[1])));
        if !keeps_integers || gone.bounds.is_empty() || bounds.is_empty() || !self.may_shift(x, constant) {
            return None;
        }
        self.substitute(x, Line { constant, other: Some((y, slope)) })?;
        self.draft.variables[y].bounds = bounds;
        Some(())
    }
}

pub fn remove_fixed_variables(draft: &mut Draft) {
    let mut pass = Pass::new(draft);
    for x in pass.draft.open_variables() {
        let Interval { lower, upper } = pass.draft.variables[x].bounds;
        let is_allowed = !pass.draft.variables[x].integer || lower.fract() == 0.0;
        if lower == upper && is_allowed && pass.has_room() {
            pass.substitute(x, Line { constant: lower, other: None });
        }
    }
}

/// Uses the equations of two variables.
pub fn merge_equal_variables(draft: &mut Draft) {
    let mut pass = Pass::new(draft);
    for index in 0..pass.draft.rows.len() {
        let row = &pass.draft.rows[index];
        let (rhs, terms) = (row.bounds.lower, Vec::from_iter(row.sum.terms().take(3)));
        if let [(Term::Linear(x), a), (Term::Linear(y), b)] = terms[..]
            && rhs == row.bounds.upper
            && pass.has_room()
        {
            pass.merge((y, b), (x, a), rhs).or_else(|| pass.merge((x, a), (y, b), rhs));
        }
    }
}

/// Removes each continuous variable that only carries the value of one row into the objective.
pub fn remove_slack_variables(draft: &mut Draft) {
    let rows_of = draft.occurrences();
    let mut is_factor = vec![false; draft.variables.len()];
    let sums = draft.rows.iter().map(|row| &row.sum).chain([&draft.cost]);
    for (term, _) in sums.flat_map(Sum::terms).filter(|(term, _)| matches!(term, Term::Product(..))) {
        term.variables().for_each(|x| is_factor[x] = true);
    }
    let mut is_used = vec![false; draft.rows.len()];
    for x in draft.open_variables() {
        let is_candidate = !is_factor[x] && !draft.variables[x].integer && draft.cost.get(Term::Linear(x)) != 0.0;
        if let [row] = rows_of[x][..]
            && is_candidate
            && !is_used[row]
        {
            is_used[row] = remove_slack(draft, x, row).is_some();
        }
    }
}

/// The objective presses the variable against one side of its row, so it equals what that side leaves it. Its own bounds
/// then limit the rest of the row.
fn remove_slack(draft: &mut Draft, x: usize, index: usize) -> Option<()> {
    let (row, own) = (&draft.rows[index], draft.variables[x].bounds);
    let (a, cost) = (row.sum.get(Term::Linear(x)), draft.cost.get(Term::Linear(x)));
    let side = if a * cost > 0.0 { row.bounds.lower } else { row.bounds.upper };
    let is_held_by_row = row.bounds.lower == row.bounds.upper || own.scaled(cost).lower.is_infinite();
    let is_one_sided = row.bounds.lower == row.bounds.upper || !row.bounds.is_bounded();
    if !side.is_finite() || !is_held_by_row || !is_one_sided || own.is_empty() {
        return None;
    }
    let mut rest = row.sum.clone();
    rest.set(Term::Linear(x), 0.0);
    let (mut value, mut new_cost) = (Sum::default(), Vec::new());
    for (term, b) in rest.terms().chain([(Term::Constant, -side)]) {
        let coefficient = exact_quotient(-b, a)?;
        value.set(term, coefficient);
        new_cost.push((term, exact_sum(draft.cost.get(term), exact_product(cost, coefficient)?)?));
    }
    let end = |bound: f64| exact_sum(side, -exact_product(a, bound)?);
    let ends = [end(own.lower)?, end(own.upper)?];
    draft.rows[index].sum = rest;
    draft.rows[index].bounds = Interval::new(ends[0].min(ends[1]), ends[0].max(ends[1]));
    if own == Interval::ALL {
        draft.remove_row(index);
    }
    draft.cost.set(Term::Linear(x), 0.0);
    new_cost.into_iter().for_each(|(term, coefficient)| draft.cost.set(term, coefficient));
    draft.remove(x, value);
    Some(())
}
