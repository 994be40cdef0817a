//! A method's families in another solver's tree: a point and a box go in, and linear cuts come out.
//!
//! That solver shows no tableau. So the families that need one work on a relaxation of our own, beside it, and each of their
//! cuts waits until a point of the solver violates it.

use std::time::Instant;

use bicut_basics::tolerance::FEASIBILITY;
use bicut_lp::LpRelaxation;
use bicut_model::{Domain, Interval, Point, VarId};
use bicut_relaxation::{Engine, Handlers};
use bicut_separation::{FoundCut, LinearCut, Method};

use crate::{Call, Occasion, Purpose, RoundError, Run, Separation};

/// A round that narrows the box has no other cuts. One call has at most this many rounds for each kind of family.
const MAX_ROUNDS: usize = 3;
/// Our own relaxation is solved at most this often while the boxes are nested. Each solve leaves more cuts waiting.
const MAX_OWN_SOLVES: usize = 100;

/// The families of one method, for any points and boxes of one model.
pub struct Callback<'m> {
    /// They and their accounts.
    pub separation: Separation<'m>,
    root: Domain,
    /// The last box that was given. All that was learnt holds in it.
    given: Domain,
    lp: LpRelaxation<'m>,
    /// `None` if that relaxation was made for another box.
    own_solves: Option<usize>,
    waiting: Vec<FoundCut>,
}

fn is_inside(inner: &Domain, outer: &Domain) -> bool {
    intersection(inner, outer).is_some_and(|common| common == *inner)
}

fn intersection(first: &Domain, second: &Domain) -> Option<Domain> {
    let mut common = first.clone();
    let others = second.variables.iter().chain(&second.products);
    for (range, &other) in common.variables.iter_mut().chain(&mut common.products).zip(others) {
        *range = Some(range.intersect(other)).filter(|range| !range.is_empty())?;
    }
    Some(common)
}

impl<'m> Callback<'m> {
    /// Prepares the families on the model's box.
    pub fn new(
        handlers: &'m Handlers<'m>,
        root: &Domain,
        method: &Method,
        run: &'m Run<'m>,
        deadline: Instant,
    ) -> Self {
        let separation = Separation::new(handlers, root, method, run, Purpose::Tree, deadline);
        let lp = LpRelaxation::new(handlers, root, separation.needs()).on_own_simplex();
        Self { separation, root: root.clone(), given: root.clone(), lp, own_solves: Some(0), waiting: Vec::new() }
    }

    /// Whether any family has cuts.
    pub fn may_cut(&self) -> bool {
        self.separation.members.iter().any(|member| member.description.has_cuts)
    }

    /// Bounds of variables, and cuts that the point violates, each with its family. All hold at every solution in the
    /// box, and have only the model's own products.
    pub fn separate(
        &mut self,
        point: &Point,
        given: &Domain,
        depth: usize,
        deadline: Instant,
    ) -> Result<Vec<(&'static str, LinearCut)>, RoundError> {
        let Some(given) = self.fitted(given) else { return Ok(Vec::new()) };
        self.move_to(given);
        self.separation.deadline = deadline;
        let uses_lp = self.separation.members.iter().any(|member| member.is_called_back(true, depth));
        let (mut bounds, mut cuts) = (Vec::new(), Vec::new());
        for from_tableau in [false, true].into_iter().filter(|&from_tableau| uses_lp || !from_tableau) {
            for _ in 0..MAX_ROUNDS {
                let at = if from_tableau { self.own_optimum(deadline) } else { Some(self.nearest_in_box(point)) };
                let Some(at) = at else { break };
                let bound = self.separation.handlers.model().cost().value(&at);
                let occasion =
                    Occasion { engine: &self.lp, point: &at, bound, solutions: &[], depth, tree_work: 0, deadline };
                let mut found = self.separation.round(Call::Callback { from_tableau }, occasion)?;
                if found.has_tightened {
                    bounds.extend(found.cuts);
                    continue;
                }
                found.cuts.retain(|found| found.cut.terms.iter().all(|term| term.support.new_product().is_none()));
                if uses_lp && self.own_solves.is_some_and(|solves| solves < MAX_OWN_SOLVES) {
                    found.cuts.iter().for_each(|found| self.lp.add_cut(found.cut.clone()));
                }
                if from_tableau { &mut self.waiting } else { &mut cuts }.extend(found.cuts);
                break;
            }
        }
        self.separation.rounds += usize::from(depth == 0);
        cuts.extend(self.waiting.extract_if(.., |found| found.cut.separates(point)));
        cuts.retain(|found| found.cut.separates(point));
        let linear = |found: FoundCut| Some((found.family, LinearCut::tangent(&found.cut, point, &self.given)?));
        Ok(bounds.into_iter().chain(cuts).filter_map(linear).collect())
    }

    /// A box as the families take it, unless it is empty. The factors of a product-only pair keep their first bounds.
    fn fitted(&self, given: &Domain) -> Option<Domain> {
        let (handlers, mut domain) = (self.separation.handlers, given.clone());
        let model = handlers.model();
        for (range, _) in domain.variables.iter_mut().zip(model.variables()).filter(|(_, variable)| variable.integer) {
            *range = Interval::new((range.lower - FEASIBILITY).ceil(), (range.upper + FEASIBILITY).floor());
        }
        let mut domain = intersection(&domain, &self.root)?;
        let mut implied = domain.clone();
        implied.products = model.products().iter().map(|&factors| domain.range_of(factors)).collect();
        domain = intersection(&domain, &implied)?;
        for index in (0..domain.variables.len()).filter(|&index| !handlers.may_narrow(VarId::new(index))) {
            domain.variables[index] = self.root.variables[index];
        }
        Some(domain)
    }

    /// Tightened bounds and waiting cuts stay for as long as each box lies in the one before.
    fn move_to(&mut self, given: Domain) {
        let known = intersection(&given, self.separation.domain()).filter(|_| is_inside(&given, &self.given));
        if known.is_none() {
            self.own_solves = None;
            self.waiting.clear();
        }
        self.separation.move_to(known.as_ref().unwrap_or(&given));
        self.given = given;
    }

    fn nearest_in_box(&self, point: &Point) -> Point {
        let Domain { variables, products, .. } = self.separation.domain();
        let nearest = |ranges: &[Interval], values: &[f64]| {
            ranges.iter().zip(values).map(|(range, &value)| range.nearest(value)).collect()
        };
        Point::new(nearest(variables, &point.variables), nearest(products, &point.products))
    }

    fn own_optimum(&mut self, deadline: Instant) -> Option<Point> {
        if self.own_solves.is_none() {
            self.lp = LpRelaxation::new(self.separation.handlers, &self.root, self.separation.needs()).on_own_simplex();
        }
        let solves = Some(self.own_solves.get_or_insert(0)).filter(|solves| **solves < MAX_OWN_SOLVES)?;
        *solves += 1;
        self.lp.set_domain(self.separation.domain());
        self.lp.solve(deadline).ok().map(|(_, point)| point)
    }
}
