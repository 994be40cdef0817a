//! The model in unit coordinates: the set K of (3), with a column in [0, 1] for each bounded
//! variable and each product.

use std::collections::{BTreeMap, HashMap};

use bicut_basics::rounding::add_up;
use bicut_model::{Axis, Domain, Form, Interval, Model, Point, ProductId, SeparableRow, Support, VarId};
use bicut_relaxation::LinearRow;
use bicut_separation::{Cut, Fact, Piece, Reason, Term};

pub struct Space {
    supports: Vec<Support>,
    /// By column: the columns of its factors, if it is a product.
    pub factors: Vec<Option<[usize; 2]>>,
    /// By column: each variable that it is multiplied with, and the column of that product.
    pub partners: Vec<BTreeMap<usize, usize>>,
    /// The model's rows. A side that an unbounded variable can meet is left out.
    pub rows: Vec<LinearRow>,
    /// By column: the rows that hold it.
    pub rows_of: Vec<Vec<usize>>,
    /// The facts of both sides of each equality.
    equalities: Vec<[Fact; 2]>,
}

impl Space {
    pub fn new(model: &Model, domain: &Domain) -> Self {
        let (mut supports, mut columns) = (Vec::new(), HashMap::new());
        let key = |support: &Support| (support.x.variable, support.y.map(|(_, product)| product));
        let mut add = |support: Support| {
            columns.insert(key(&support), supports.len());
            supports.push(support);
        };
        let varies = |id: &VarId| {
            Some(domain.variables[id.index()]).is_some_and(|range| range.is_bounded() && range.width() > 0.0)
        };
        (0..model.variables().len())
            .map(VarId::new)
            .filter(varies)
            .for_each(|id| add(Support::single(Axis::new(model, domain, id))));
        for (index, _) in model.products().iter().enumerate().filter(|(_, (x, y))| varies(x) && varies(y)) {
            add(Support::pair(model, domain, ProductId::new(index)));
        }

        let factors_of =
            |support: &Support| Some([support.x, support.y?.0].map(|axis| columns[&(axis.variable, None)]));
        let factors: Vec<_> = supports.iter().map(factors_of).collect();
        let mut partners = vec![BTreeMap::new(); supports.len()];
        for (product, [x, y]) in factors.iter().enumerate().filter_map(|(column, pair)| Some((column, (*pair)?))) {
            partners[x].insert(y, product);
            partners[y].insert(x, product);
        }

        let rows_of = vec![Vec::new(); supports.len()];
        let mut space = Self { supports, factors, partners, rows: Vec::new(), rows_of, equalities: Vec::new() };
        for side in SeparableRow::all(model, domain, Form::Pure) {
            let mut entries: Vec<_> =
                side.blocks.iter().map(|block| (columns[&key(&block.support)], block.xy)).collect();
            entries.sort_by_key(|entry| entry.0);
            let row = LinearRow::new(entries, Interval::at_least(side.rhs));
            let fact = Fact::lemma(space.cut(&row).with_reason(Reason::Sum(vec![Fact::separable(&side)])));
            if space.rows.last_mut().is_some_and(|last| join_to_equality(last, &row)) {
                space.equalities.extend(space.rows.last().and_then(|last| Some([last.fact.get()?.clone(), fact])));
            } else {
                row.entries.iter().for_each(|entry| space.rows_of[entry.0].push(space.rows.len()));
                space.rows.push(row.with_fact(Some(fact)));
            }
        }
        space
    }

    /// The fact of an equality's upper side, given that of its lower one.
    pub fn opposite(&self, lower: &Fact) -> Option<&Fact> {
        self.equalities.iter().find(|sides| sides[0] == *lower).map(|sides| &sides[1])
    }

    pub fn dimension(&self) -> usize {
        self.supports.len()
    }

    /// The value of each column at a point.
    pub fn coordinates(&self, point: &Point) -> Vec<f64> {
        self.supports.iter().map(|support| support.coordinates(point)[2]).collect()
    }

    /// The entry of W − xyᵀ for a column; zero if it is no product.
    pub fn residual(&self, column: usize, at: &[f64]) -> f64 {
        self.factors[column].map_or(0.0, |[x, y]| at[column] - at[x] * at[y])
    }

    /// A row with a lower bound and no error, as a cut.
    pub fn cut(&self, row: &LinearRow) -> Cut {
        let terms = row.entries.iter().map(|&(column, a)| Term::new(self.supports[column], [Piece::ZERO.xy(a)]));
        Cut::new(terms.collect(), row.bounds.lower)
    }
}

/// Two opposite inequalities leave an interior-point solver no interior, so they become one equality.
fn join_to_equality(first: &mut LinearRow, second: &LinearRow) -> bool {
    const ROUNDING: f64 = 1e-9;
    let opposite = first.entries.iter().map(|&(column, a)| (column, -a)).eq(second.entries.iter().copied());
    let width = add_up(-second.bounds.lower, -first.bounds.lower);
    let joins = opposite && (0.0..ROUNDING).contains(&width);
    if joins {
        (first.bounds, first.error) = (Interval::point(first.bounds.lower), first.error.max(width));
    }
    joins
}
