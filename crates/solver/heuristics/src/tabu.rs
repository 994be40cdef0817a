//! Tabu search (Glover) on the factors of the objective that no row has a product of. A move changes one variable, or
//! trades a unit between two integers of an equation. It keeps every row.

use bicut_basics::clock::has_passed;
use bicut_basics::random::Random;
use bicut_basics::tolerance::TIGHT_FEASIBILITY;
use bicut_model::{Domain, FeasiblePoint, Interval, Model};

use crate::linearisation::Budget;

/// A search ends after this many moves for each variable without a better point, or this much work.
const PATIENCE: usize = 3;
const MAX_WORK: u64 = 20_000_000;
/// A variable that has moved rests for between one and two times this many moves, and a share of all variables.
const TENURE: (f64, f64) = (3.0, 0.02);

/// Up to two variables with their steps. A step of zero stands for no variable.
type Move = [(usize, f64); 2];

pub struct Tabu<'m> {
    model: &'m Model,
    bounds: Vec<Interval>,
    /// By variable: the coefficient of its square, its other products in the objective, and its rows.
    squares: Vec<f64>,
    partners: Vec<Vec<(usize, f64)>>,
    rows: Vec<Vec<(usize, f64)>>,
    /// The variables that no equation holds, and the integers of each equation with equal coefficients.
    singles: Vec<usize>,
    groups: Vec<Vec<usize>>,
}

struct Walk {
    values: Vec<f64>,
    gradient: Vec<f64>,
    activities: Vec<f64>,
    /// By variable: the first move in which it may take part again.
    free_at: Vec<usize>,
    moves: usize,
    /// The objective, and its least value so far, both counted from the start.
    objective: f64,
    record: f64,
}

impl<'m> Tabu<'m> {
    pub fn new(model: &'m Model, domain: &Domain) -> Self {
        let count = model.variables().len();
        let (mut squares, mut partners, mut rows) =
            (vec![0.0; count], vec![Vec::new(); count], vec![Vec::new(); count]);
        for &(id, a) in &model.cost().products {
            let (x, y) = model.products()[id.index()];
            if x == y {
                squares[x.index()] = a;
            } else {
                partners[x.index()].push((y.index(), a));
                partners[y.index()].push((x.index(), a));
            }
        }
        let mut can_move: Vec<bool> = (0..count).map(|x| squares[x] != 0.0 || !partners[x].is_empty()).collect();
        let mut is_held = vec![false; count];
        for (index, row) in model.rows().iter().enumerate() {
            for &(x, a) in &row.expression.linear {
                rows[x.index()].push((index, a));
                // A continuous variable in a row is the local solver's.
                is_held[x.index()] |= row.bounds.lower == row.bounds.upper || !model.variables()[x.index()].integer;
            }
            let factors =
                row.expression.products.iter().flat_map(|(id, _)| <[_; 2]>::from(model.products()[id.index()]));
            factors.for_each(|x| can_move[x.index()] = false);
        }
        let mut groups = Vec::new();
        for row in model.rows().iter().filter(|row| row.bounds.lower == row.bounds.upper) {
            let terms = row.expression.linear.iter().filter(|term| term.1 == row.expression.linear[0].1);
            let members = terms.map(|term| term.0.index()).filter(|&x| can_move[x] && model.variables()[x].integer);
            groups.extend(Some(Vec::from_iter(members)).filter(|members| members.len() > 1));
        }
        let singles = (0..count).filter(|&x| can_move[x] && !is_held[x] && domain.variables[x].is_bounded()).collect();
        Self { model, bounds: domain.variables.clone(), squares, partners, rows, singles, groups }
    }

    pub fn has_moves(&self) -> bool {
        !self.singles.is_empty() || !self.groups.is_empty()
    }

    /// The values of a better point, if it finds one.
    pub fn search(&self, start: &FeasiblePoint, random: &mut Random, budget: &Budget) -> Option<Vec<f64>> {
        let movable = self.singles.len() + self.groups.iter().map(Vec::len).sum::<usize>();
        let mut walk = self.has_moves().then(|| self.walk_from(start))?;
        let (mut best, mut improved_at, most_work) = (None, 0, budget.work.get() + MAX_WORK);
        let noise = TIGHT_FEASIBILITY * start.cost().abs();
        while walk.moves - improved_at < PATIENCE * movable
            && budget.work.get() < most_work
            && !has_passed(budget.deadline)
        {
            let Some((chosen, change)) = self.best_move(&walk, budget) else { break };
            walk.moves += 1;
            walk.objective += change;
            let tenure = (TENURE.0 + TENURE.1 * movable as f64) * random.between(1.0, 2.0);
            chosen.into_iter().for_each(|(x, step)| self.take_step(&mut walk, x, step, tenure as usize));
            if walk.objective < walk.record - noise {
                walk.record = walk.objective;
                improved_at = walk.moves;
                best = Some(walk.values.clone());
            }
        }
        best
    }

    fn walk_from(&self, start: &FeasiblePoint) -> Walk {
        let values = start.point().variables.clone();
        let slope = |x: usize| {
            self.partners[x].iter().fold(2.0 * self.squares[x] * values[x], |sum, &(y, a)| sum + a * values[y])
        };
        let mut gradient: Vec<f64> = (0..values.len()).map(slope).collect();
        self.model.cost().linear.iter().for_each(|&(x, a)| gradient[x.index()] += a);
        let activities = self.model.rows().iter().map(|row| row.expression.value(start.point())).collect();
        Walk { free_at: vec![0; values.len()], values, gradient, activities, moves: 0, objective: 0.0, record: 0.0 }
    }

    fn take_step(&self, walk: &mut Walk, x: usize, step: f64, tenure: usize) {
        walk.values[x] += step;
        walk.gradient[x] += 2.0 * self.squares[x] * step;
        self.partners[x].iter().for_each(|&(y, a)| walk.gradient[y] += a * step);
        self.rows[x].iter().for_each(|&(row, a)| walk.activities[row] += a * step);
        walk.free_at[x] = walk.moves + tenure;
    }

    /// The allowed move that lowers the objective the most, or raises it the least, with its change.
    fn best_move(&self, walk: &Walk, budget: &Budget) -> Option<(Move, f64)> {
        let (mut best, mut tried) = (None::<(Move, f64)>, 0);
        let alone = |x: usize, step: f64| step * (walk.gradient[x] + self.squares[x] * step);
        let fits = |x: usize, step: f64| step != 0.0 && self.bounds[x].distance(walk.values[x] + step) == 0.0;
        let mut consider = |candidate: Move, change: f64| {
            tried += 1;
            let is_resting = || candidate.iter().any(|&(x, _)| walk.free_at[x] > walk.moves);
            if best.is_none_or(|best| change < best.1)
                && (walk.objective + change < walk.record || !is_resting())
                && self.keeps_rows(walk, candidate)
            {
                best = Some((candidate, change));
            }
        };
        for &x in &self.singles {
            for step in self.steps(walk, x).into_iter().filter(|&step| fits(x, step)) {
                consider([(x, step), (x, 0.0)], alone(x, step));
            }
        }
        for group in &self.groups {
            for &x in group.iter().filter(|&&x| fits(x, -1.0)) {
                for &y in group.iter().filter(|&&y| y != x && fits(y, 1.0)) {
                    let joint = self.partners[x]
                        .binary_search_by_key(&y, |term| term.0)
                        .map_or(0.0, |at| self.partners[x][at].1);
                    consider([(x, -1.0), (y, 1.0)], alone(x, -1.0) + alone(y, 1.0) - joint);
                }
            }
        }
        budget.charge(200 + 15 * tried);
        best
    }

    /// An integer goes one up or down. Any other variable goes to a bound, or to its best value if that is far enough.
    fn steps(&self, walk: &Walk, x: usize) -> [f64; 3] {
        if self.model.variables()[x].integer {
            return [-1.0, 1.0, 0.0];
        }
        let (bounds, inner) = (self.bounds[x], -walk.gradient[x] / (2.0 * self.squares[x]));
        let is_worthwhile = self.squares[x] > 0.0 && inner.abs() > 1e-4 * bounds.width();
        [bounds.lower - walk.values[x], bounds.upper - walk.values[x], if is_worthwhile { inner } else { 0.0 }]
    }

    fn keeps_rows(&self, walk: &Walk, candidate: Move) -> bool {
        let change = |row: usize, (x, step): (usize, f64)| {
            self.rows[x].binary_search_by_key(&row, |term| term.0).map_or(0.0, |at| step * self.rows[x][at].1)
        };
        candidate.iter().flat_map(|&(x, _)| &self.rows[x]).all(|&(row, _)| {
            let activity = walk.activities[row] + change(row, candidate[0]) + change(row, candidate[1]);
            self.model.rows()[row].bounds.distance(activity) <= TIGHT_FEASIBILITY
        })
    }
}
