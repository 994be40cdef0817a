//! The model as it was written, behind a presolved one or one of its parts. A script gets points and boxes mapped
//! back to it, and its cuts are mapped forward.

mod forward;
mod polynomial;

use std::sync::Arc;

use bicut_basics::decimal::enclosure;
use bicut_model::{Domain, FeasiblePoint, Interval, Model, Point, ProductId, VarId};

use self::polynomial::{Monomial, Polynomial};

/// All positions are those of the written model.
#[derive(Clone)]
pub struct Origin<'m> {
    model: &'m Model,
    /// A box that holds all its solutions.
    domain: Arc<Domain>,
    known: &'m [FeasiblePoint],
    /// Each variable, as a polynomial in those that presolving kept.
    images: Arc<Vec<Polynomial>>,
    /// The position of each variable of the run's model, but for those that presolving has added at its end.
    positions: Vec<usize>,
    /// The reverse. It is `None` for one that was removed, or that is in another part.
    places: Vec<Option<VarId>>,
    /// Values for the variables of the other parts.
    values: Vec<f64>,
    is_whole: bool,
}

impl<'m> Origin<'m> {
    /// A model as its own origin, with solutions that no cut may remove. `None` if it plainly has none.
    pub fn new(model: &'m Model, known: &'m [FeasiblePoint]) -> Option<Self> {
        let (domain, count) = (Domain::any(model).ok()?, model.variables().len());
        Some(Self {
            model,
            values: domain.variables.iter().map(|bounds| bounds.nearest(0.0)).collect(),
            domain: Arc::new(domain),
            known,
            images: Arc::new((0..count).map(Polynomial::variable).collect()),
            positions: (0..count).collect(),
            places: (0..count).map(|position| Some(VarId::new(position))).collect(),
            is_whole: true,
        })
    }

    /// Behind the presolved model, which keeps some variables. The others come in the order of their removal, each
    /// with its value as a sum of multiples of up to two variables.
    pub fn presolved(mut self, kept: &[usize], removed: Vec<(usize, Vec<(Monomial, f64)>)>) -> Option<Self> {
        let images = Arc::make_mut(&mut self.images);
        let one = Polynomial::constant(Interval::point(1.0));
        for (variable, terms) in removed.into_iter().rev() {
            let mut image = Polynomial::default();
            for (factors, coefficient) in terms {
                let [x, y] = factors.map(|factor| factor.map_or(&one, |position| &images[position]));
                image.add(enclosure(coefficient), &x.times(y)?);
            }
            images[variable] = image;
        }
        Some(self.keeping(kept))
    }

    /// Behind one of the independent parts of the run's model, which has some of its variables. The
    /// others have these `values`.
    pub fn part(&self, variables: &[usize], values: Option<&[f64]>) -> Self {
        let mut part = Self { is_whole: false, ..self.clone() };
        self.positions
            .iter()
            .zip(values.unwrap_or_default())
            .for_each(|(&position, &value)| part.values[position] = value);
        part.keeping(variables)
    }

    fn keeping(mut self, variables: &[usize]) -> Self {
        self.positions = variables.iter().map_while(|&variable| self.positions.get(variable).copied()).collect();
        self.places.fill(None);
        self.positions
            .iter()
            .enumerate()
            .for_each(|(index, &position)| self.places[position] = Some(VarId::new(index)));
        self
    }

    pub(crate) fn model(&self) -> &'m Model {
        self.model
    }

    /// Whether the run's objective is all of the written one.
    pub(crate) fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// A variable's id in the run's model, if it has one.
    pub(crate) fn place_of(&self, variable: VarId) -> Option<VarId> {
        *self.places.get(variable.index())?
    }

    /// Both factors of a monomial in the run's model, the smaller first, if it has them.
    fn factors(&self, [larger, smaller]: Monomial) -> Option<(VarId, VarId)> {
        Some((self.places[smaller?]?, self.places[larger?]?))
    }

    /// Presolving replaces the square of a binary by the binary, and the run then has no such product.
    fn reduced(&self, monomial: Monomial, run: &Model) -> Monomial {
        let is_binary = |x: VarId| {
            let variable = &run.variables()[x.index()];
            variable.integer && variable.bounds.lower >= 0.0 && variable.bounds.upper <= 1.0
        };
        match self.factors(monomial) {
            Some((x, y)) if x == y && is_binary(x) && run.product_of(x, y) == ProductId::NEW => [monomial[0], None],
            _ => monomial,
        }
    }

    fn product_image(&self, (x, y): (VarId, VarId)) -> Option<Polynomial> {
        self.images[x.index()].times(&self.images[y.index()])
    }

    fn range(&self, monomial: Monomial, domain: &Domain, run: &Model) -> Interval {
        let of = |position: usize| {
            self.places[position].map_or(self.domain.variables[position], |id| domain.variables[id.index()])
        };
        match self.factors(monomial).map(|(x, y)| (x, y, run.product_of(x, y))) {
            Some((x, y, ProductId::NEW)) => domain.range_of((x, y)),
            Some((_, _, product)) => domain.products[product.index()],
            None => monomial.into_iter().flatten().map(of).fold(Interval::point(1.0), Interval::times),
        }
    }

    /// A box of the written model that holds every solution in a box of the run's.
    pub(crate) fn domain_of(&self, domain: &Domain, run: &Model) -> Domain {
        let narrowed = |whole: Interval, image: Option<&Polynomial>| {
            let range =
                image.map_or(whole, |image| image.range(|monomial| self.range(monomial, domain, run)).intersect(whole));
            if range.is_empty() { whole } else { range }
        };
        let mut written = Domain::clone(&self.domain);
        for (position, bounds) in written.variables.iter_mut().enumerate() {
            *bounds = match self.places[position] {
                Some(id) => domain.variables[id.index()],
                None => narrowed(*bounds, Some(&self.images[position])),
            };
        }
        for (index, &factors) in self.model.products().iter().enumerate() {
            written.products[index] = narrowed(written.range_of(factors), self.product_image(factors).as_ref());
        }
        written
    }

    /// A point of the run's relaxation as one of the written model's.
    pub(crate) fn point_of(&self, point: &Point, run: &Model) -> Point {
        let of_variable =
            |position: usize| self.places[position].map_or(self.values[position], |id| point.variables[id.index()]);
        let of = |monomial: Monomial| {
            let monomial = self.reduced(monomial, run);
            match self.factors(monomial) {
                Some((x, y)) => point.product(run.product_of(x, y), (x, y)),
                None => monomial.into_iter().flatten().map(of_variable).product(),
            }
        };
        let variables: Vec<f64> = self.images.iter().map(|image| image.value(of)).collect();
        let products = self.model.products().iter().map(|&(x, y)| {
            self.product_image((x, y)).map_or(variables[x.index()] * variables[y.index()], |image| image.value(of))
        });
        let mut written = Point::new(variables.clone(), products.collect());
        for (&(x, y), &value) in &point.new_products {
            let [Some(x), Some(y)] = [x, y].map(|id| self.positions.get(id.index()).copied().map(VarId::new)) else {
                continue;
            };
            written.new_products.extend((self.model.product_of(x, y) == ProductId::NEW).then_some(((x, y), value)));
        }
        written
    }

    /// The known solutions of the written model, and those that come from some of the run's.
    pub(crate) fn solutions(&self, of_run: &[FeasiblePoint]) -> Vec<FeasiblePoint> {
        let restored = of_run.iter().filter_map(|solution| {
            let mut values = self.values.clone();
            self.positions
                .iter()
                .zip(&solution.point().variables)
                .for_each(|(&position, &value)| values[position] = value);
            let of = |monomial: Monomial| monomial.into_iter().flatten().map(|position| values[position]).product();
            self.model.solution(self.images.iter().map(|image| image.value(of)).collect()).ok()
        });
        self.known.iter().cloned().chain(restored).collect()
    }
}
