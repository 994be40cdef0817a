//! A row as an integer covering set, and its cuts.

use bicut_basics::decimal::enclosure;
use bicut_basics::rounding::{add_down, add_up, div_down, sum_error};
use bicut_model::{Axis, Domain, Interval, Model, Point, RowId, Support};
use bicut_orthogonal_hull::{Hull, InOut, Part};
use bicut_separation::{Cut, Piece, Term};

use crate::facets::{Facets, of_whole_pair};

/// Above this demand the facets of a whole pair are not listed, and Proposition 2.13 serves instead.
const MAX_WHOLE_DEMAND: f64 = 1e9;

pub struct CoveringRow {
    /// The row, and the sign of its side.
    source: (RowId, f64),
    supports: Vec<Support>,
    hull: Hull<Facets>,
    in_out: InOut,
}

impl CoveringRow {
    pub fn sides(model: &Model, domain: &Domain, id: RowId) -> Vec<Self> {
        model.rows()[id.index()].sides().filter_map(|(sign, rhs)| Self::new(model, domain, id, sign, rhs)).collect()
    }

    /// A term that is negative, or has a variable that can be, is replaced by its largest value.
    fn new(model: &Model, domain: &Domain, id: RowId, sign: f64, mut demand: f64) -> Option<Self> {
        let row = &model.rows()[id.index()];
        let bounds = |axis: &Axis| domain.variables[axis.variable.index()];
        let axes = |support: &Support| [Some(support.x), support.y.map(|(axis, _)| axis)].into_iter().flatten();
        let products = row.expression.products.iter().map(|&(id, a)| (Support::plain_pair(model, id), sign * a));
        let linear = row.expression.linear.iter().map(|&(id, a)| (Support::single(Axis::plain(id)), sign * a));
        let mut terms = Vec::new();
        // In doubles alone, terms that just meet the demand may leave a rest, which a cut would round up.
        demand = enclosure(demand).lower;
        for (support, a) in products.chain(linear) {
            let range = axes(&support).fold(Interval::point(a), |range, axis| range.times(bounds(&axis)));
            if a > 0.0 && range.width() > 0.0 && axes(&support).all(|axis| bounds(&axis).lower >= 0.0) {
                terms.push((support, a));
            } else {
                demand = add_down(demand, -add_up(range.upper, sum_error(0, range.upper.abs())));
            }
        }
        let whole_axes = |support: &Support| -> Vec<(usize, Axis)> {
            let is_whole = |axis: &Axis| support.y.is_some() && model.variables()[axis.variable.index()].integer;
            axes(support).enumerate().filter(|(_, axis)| is_whole(axis)).collect()
        };
        if demand <= 0.0 || terms.iter().all(|(support, _)| whole_axes(support).is_empty()) {
            return None;
        }
        let is_pure = terms.iter().all(|(support, a)| whole_axes(support).len() == 2 && *a == terms[0].1);
        // A point that misses the row within the feasibility tolerance counts as feasible, as 3 · 0.1 ≥ 0.3 should.
        let count = (div_down(demand, terms[0].1)
            - bicut_basics::tolerance::FEASIBILITY * row.expression.scale() / terms[0].1)
            .ceil();
        let facets = (is_pure && (1.0..=MAX_WHOLE_DEMAND).contains(&count)).then(|| of_whole_pair(count as i64));
        let parts = terms.iter().map(|(support, a)| {
            let share = a / demand;
            let mixed = whole_axes(support).into_iter().map(|(axis, own)| Facets::Mixed {
                share,
                axis,
                most: bounds(&own).upper,
            });
            Part::covering(match (&facets, mixed.collect::<Vec<_>>()) {
                (Some(facets), _) => vec![Facets::Whole(facets.clone())],
                (None, mixed) if mixed.is_empty() => vec![Facets::Linear { share }],
                (None, mixed) => mixed,
            })
        });
        let hull = Hull(parts.collect());
        Some(Self {
            source: (id, sign),
            supports: terms.iter().map(|term| term.0).collect(),
            hull,
            in_out: InOut::default(),
        })
    }

    pub fn separate(&mut self, point: &Point) -> Option<Cut> {
        let at: Vec<Vec<f64>> = self.supports.iter().map(|support| support.coordinates(point).to_vec()).collect();
        let facet = self.in_out.separate(&at, |place| self.hull.covering_inequality(place))?;
        let terms = self.supports.iter().zip(facet.slopes);
        let terms =
            terms.map(|(&support, slopes)| Term::new(support, [Piece::ZERO.x(slopes[0]).y(slopes[1]).xy(slopes[2])]));
        // No slope and no variable is negative, so the slopes' relative errors are one of the sum.
        Some(Cut::from_side(self.source.0, self.source.1, terms.collect(), 1.0 - sum_error(0, 1.0)))
            .filter(|cut| cut.separates(point))
    }
}
