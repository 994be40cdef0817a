//! An LP with its products, and their envelopes on any box.

use bicut_basics::rounding::{mul_down, mul_up};
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::{Interval, Model, PairCost, Point, ProductId, Support, VarId};
use bicut_separation::{Case, ColumnRow, Cut, Fact, LpColumn, Piece, Quantity, Reason, Tableau, Term};

use crate::Sides;

/// A product whose factors have columns of their own.
#[derive(Clone, Copy)]
pub struct Product {
    /// Its column.
    pub column: usize,
    /// Those of its factors.
    pub factors: [usize; 2],
}

/// A product-only pair.
#[derive(Clone, Copy)]
pub struct Pair {
    /// The column of its product.
    pub column: usize,
    /// How far its cost lies below the least that its product needs.
    pub violation: f64,
    support: Support,
    cost: PairCost,
}

/// The LP of one round.
pub struct Lp<'t> {
    /// Where it comes from.
    pub tableau: &'t dyn Tableau,
    /// Its columns.
    pub columns: Vec<LpColumn>,
    /// Its rows.
    pub rows: Vec<ColumnRow>,
    /// Its general products, the new ones included.
    pub products: Vec<Product>,
    /// The pairs whose cost is too low at the optimum.
    pub pairs: Vec<Pair>,
    /// By variable: its column, unless it is a factor of a product-only pair.
    pub variables: Vec<Option<usize>>,
}

impl<'t> Lp<'t> {
    /// Reads the LP, whose optimum is `point`.
    pub fn new(model: &Model, tableau: &'t dyn Tableau, point: &Point) -> Self {
        let (columns, mut variables) = (tableau.columns(), vec![None; model.variables().len()]);
        for (index, column) in columns.iter().enumerate() {
            if let Some(Quantity::Variable(id)) = column.quantity {
                variables[id.index()] = Some(index);
            }
        }
        let (pair_costs, mut products, mut pairs) = (model.pair_costs(), Vec::new(), Vec::new());
        for (index, column) in columns.iter().enumerate() {
            let Some(Quantity::Product(x, y)) = column.quantity else { continue };
            if let [Some(x), Some(y)] = [x, y].map(|id| variables[id.index()]) {
                products.push(Product { column: index, factors: [x, y] });
            }
            let id = model.product_of(x, y);
            if let Some(&Some(cost)) = pair_costs.get(id.index()) {
                pairs.extend(Pair::violated(model, id, cost, index, point));
            }
        }
        Self { tableau, columns, rows: tableau.rows(), products, pairs, variables }
    }

    /// |w − xy| as a share of the most that McCormick's inequalities allow at x and y, or zero if it is noise.
    pub fn violation(&self, product: Product) -> f64 {
        let (w, [x, y]) = (self.columns[product.column].value, product.factors.map(|factor| self.columns[factor]));
        let residual = (w - x.value * y.value).abs();
        let range = x.bounds.width() * y.bounds.width();
        let is_noise = residual <= 10.0 * CUT_VIOLATION * w.abs().max(range.min(1.0)).min(range);
        if is_noise || !range.is_finite() { 0.0 } else { residual / range.min(w.abs() + residual) }
    }

    /// Why a cut holds that [`disjunctive_cut`](crate::disjunctive_cut) has made of these multiples, on these halves of a column's range.
    pub fn reason(&self, column: usize, halves: [Interval; 2], multiples: &Sides<'_>) -> Reason {
        // A row of one side alone holds on that side's box.
        let stated = |row: &ColumnRow| self.tableau.cut_of(row).map(Fact::cut);
        let multiple = |&(multiplier, row): &(f64, &ColumnRow)| match row.fact {
            Some(_) => row.multiple(multiplier),
            None => stated(row)?.multiple(row.bounds, multiplier),
        };
        let case = |side: usize, sign: f64| {
            let bound = ColumnRow::new(vec![(column, sign)], Interval::at_least(halves[side].scaled(sign).lower));
            let supposition = stated(&bound).expect("a split has a finite value");
            Case::new(supposition, multiples[side].iter().filter_map(multiple).collect())
        };
        Reason::Split(Box::new([case(0, -1.0), case(1, 1.0)]))
    }

    /// The two halves of a column's range, below and above its value.
    pub fn halves(&self, column: usize) -> [Interval; 2] {
        let LpColumn { bounds, value, .. } = self.columns[column];
        [Interval::new(bounds.lower, value), Interval::new(value, bounds.upper)]
    }
}

impl Product {
    /// McCormick's inequality for each corner of a box that is finite, or else `None`.
    pub fn envelope(self, bounds: impl Fn(usize) -> Interval) -> [Option<ColumnRow>; 4] {
        let ([x, y], [first, second]) = (self.factors, self.factors.map(bounds));
        let corners = [
            (first.lower, second.lower, 1.0),
            (first.upper, second.upper, 1.0),
            (first.lower, second.upper, -1.0),
            // A square has one secant.
            (if x == y { f64::INFINITY } else { first.upper }, second.lower, -1.0),
        ];
        corners.map(|(a, b, sign)| {
            if !(a.is_finite() && b.is_finite()) {
                return None;
            }
            let mut rhs = mul_down(-sign * a, b);
            let mut entries = vec![(self.column, sign), (x, -sign * b), (y, -sign * a)];
            if x == y {
                entries.truncate(1);
                entries.push((x, -sign * (a + b)));
                // The sum of the two ends is rounded.
                rhs = (rhs - mul_up(f64::EPSILON * (a + b).abs(), if a == b { 0.0 } else { first.magnitude() }))
                    .next_down();
            }
            entries.retain(|entry| entry.1 != 0.0);
            Some(ColumnRow::new(entries, Interval::at_least(rhs)))
        })
    }
}

impl Pair {
    fn violated(model: &Model, id: ProductId, cost: PairCost, column: usize, point: &Point) -> Option<Self> {
        let [x, y] = <[VarId; 2]>::from(model.products()[id.index()]).map(|factor| point.variables[factor.index()]);
        let violation = cost.least(point.products[id.index()]) - cost.x * x - cost.y * y;
        let is_visible = violation > 100.0 * CUT_VIOLATION * (cost.x + cost.y);
        is_visible.then(|| Self { column, violation, support: Support::plain_pair(model, id), cost })
    }

    /// The pair's cost lies above the secant of its least cost on a range of its product.
    pub fn secant(&self, range: Interval, tableau: &dyn Tableau) -> ColumnRow {
        let (slope, rhs) = self.cost.secant(range);
        let piece = Piece::ZERO.x(self.cost.x).y(self.cost.y).xy(-slope);
        tableau.row_of(&Cut::new(vec![Term::new(self.support, [piece])], rhs))
    }
}
