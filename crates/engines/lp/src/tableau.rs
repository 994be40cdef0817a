//! HiGHS's program and its basis, as a family sees them.

use std::cell::OnceCell;
use std::sync::Arc;

use bicut_basics::rounding::{add_down, sum_error};
use bicut_model::{Axis, Interval, Model, ProductId, Support, VarId};
use bicut_relaxation::{Layout, LinearRow};
use bicut_separation::{ColumnRow, Cut, Fact, LpColumn, LpRow, Piece, Quantity, Reason, Tableau, Term};

use crate::ActiveRows;

/// What a column stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain(Quantity),
    /// A mean of the factors of a product-only pair, with these weights, minus their product.
    Excess(ProductId, [f64; 2]),
    SquareRoot,
}

/// Most rounds never look at it, so its tables are made when they are needed.
pub struct LpTableau<'a> {
    model: &'a Model,
    layout: &'a Layout,
    active: &'a ActiveRows,
    values: &'a [f64],
    /// Whether its rows come with their facts.
    has_facts: bool,
    /// By column.
    meanings: OnceCell<Vec<Meaning>>,
    /// By column: its position in the basis. Empty without a basis.
    positions: OnceCell<Vec<Option<usize>>>,
}

impl<'a> LpTableau<'a> {
    pub fn new(
        model: &'a Model,
        layout: &'a Layout,
        active: &'a ActiveRows,
        values: &'a [f64],
        has_facts: bool,
    ) -> Self {
        Self { model, layout, active, values, has_facts, meanings: OnceCell::new(), positions: OnceCell::new() }
    }

    fn meanings(&self) -> &[Meaning] {
        self.meanings.get_or_init(|| {
            let mut meanings = vec![Meaning::SquareRoot; self.layout.columns.len()];
            for ((x, y), column) in self.model.products().iter().copied().zip(0..).chain(self.layout.new_products()) {
                meanings[column] = Meaning::Plain(Quantity::Product(x, y));
            }
            for variable in (0..self.model.variables().len()).map(VarId::new) {
                meanings[self.layout.own_column(variable)] = self.meaning_of_own_column(variable);
            }
            meanings
        })
    }

    fn meaning_of_own_column(&self, variable: VarId) -> Meaning {
        let Some(product) = self.layout.shift_column(variable).map(ProductId::new) else {
            return Meaning::Plain(Quantity::Variable(variable));
        };
        let weights = match self.layout.merged_weights(product) {
            Some([a, b]) if a + b > 0.0 => [a / (a + b), b / (a + b)],
            _ if self.model.products()[product.index()].0 == variable => [1.0, 0.0],
            _ => [0.0, 1.0],
        };
        Meaning::Excess(product, weights)
    }

    fn column(&self, quantity: Quantity) -> Option<usize> {
        match quantity {
            Quantity::Variable(id) => self.layout.shift_column(id).is_none().then(|| self.layout.own_column(id)),
            Quantity::Product(x, y) => {
                let product = self.model.product_of(x, y);
                let has_column = product != ProductId::NEW || self.layout.has_new_product((x, y));
                has_column.then(|| self.layout.product_column(product, (x, y)))
            }
        }
    }

    /// A row of an LP without merged pairs, in which each weight is zero or one.
    fn translated(&self, row: &LinearRow) -> Option<LpRow> {
        let mut terms = Vec::with_capacity(row.entries.len());
        for &(column, a) in &row.entries {
            match self.meanings()[column] {
                Meaning::Plain(quantity) => terms.push((quantity, a)),
                Meaning::Excess(product, [of_x, _]) => {
                    let (x, y) = self.model.products()[product.index()];
                    terms.push((Quantity::Variable(if of_x > 0.0 { x } else { y }), a));
                    terms.push((Quantity::Product(x, y), -a));
                }
                Meaning::SquareRoot => return None,
            }
        }
        row.error.is_finite().then(|| {
            let mut translated = LpRow::new(terms, exact_bounds(row));
            translated.fact = self.fact(row);
            translated
        })
    }

    /// A row that came without one is a handler's. It has one side, which holds on the box.
    pub fn fact(&self, row: &LinearRow) -> Option<Fact> {
        let stated = || {
            let sign = if row.bounds.lower.is_finite() { 1.0 } else { -1.0 };
            let entries = row.entries.iter().map(|&(column, a)| (column, sign * a)).collect();
            let cut = self.cut_of(&ColumnRow::new(entries, row.bounds.scaled(sign)));
            Fact::cut(cut.unwrap_or_else(|| Cut::new(Vec::new(), 0.0)))
        };
        self.has_facts.then(|| row.fact.get_or_init(stated).clone())
    }
}

fn exact_bounds(row: &LinearRow) -> Interval {
    row.bounds.plus(Interval::new(-row.error, row.error))
}

fn column_row(row: &LinearRow) -> ColumnRow {
    ColumnRow::new(row.entries.clone(), exact_bounds(row))
}

impl Tableau for LpTableau<'_> {
    fn combination(&self, basic: Quantity) -> Option<Vec<(f64, LpRow)>> {
        if self.layout.has_merged_pairs() {
            return None;
        }
        let multipliers = self.multipliers(self.column(basic)?)?.into_iter();
        multipliers.map(|(row, multiplier)| Some((multiplier, self.translated(&self.active.rows[row])?))).collect()
    }

    fn multipliers(&self, basic: usize) -> Option<Vec<(usize, f64)>> {
        let has_basis = !self.active.is_rough && !self.active.rows.is_empty();
        let positions = || has_basis.then(|| self.active.lp.basic_positions()).flatten().unwrap_or_default();
        self.active.lp.tableau_multipliers(basic, (*self.positions.get_or_init(positions).get(basic)?)?)
    }

    fn columns(&self) -> Vec<LpColumn> {
        let columns = self.layout.columns.iter().zip(self.meanings()).enumerate().map(|(index, (column, meaning))| {
            let quantity = if let Meaning::Plain(quantity) = meaning { Some(*quantity) } else { None };
            LpColumn::new(
                column.bounds,
                column.bounds.nearest(self.values.get(index).copied().unwrap_or(0.0)),
                quantity,
            )
        });
        columns.collect()
    }

    fn rows(&self) -> Vec<ColumnRow> {
        let with_fact = |row: &Arc<LinearRow>| {
            let mut own = column_row(row);
            own.fact = self.fact(row);
            own
        };
        self.active.rows.iter().map(with_fact).collect()
    }

    fn cuts(&self) -> Vec<Cut> {
        let with_reason = |row: &Arc<LinearRow>| {
            let mut cut = self.cut_of(&column_row(row))?;
            cut.reason = self.fact(row).map(|fact| Box::new(Reason::Sum(vec![(1.0, fact)])));
            Some(cut)
        };
        self.active.rows[self.active.permanent..].iter().filter_map(with_reason).collect()
    }

    fn row_of(&self, cut: &Cut) -> ColumnRow {
        column_row(&self.layout.linear_row(cut))
    }

    fn cut_of(&self, row: &ColumnRow) -> Option<Cut> {
        let (mut terms, mut rhs) = (Vec::with_capacity(row.entries.len()), row.bounds.lower);
        for &(column, a) in &row.entries {
            match self.meanings()[column] {
                Meaning::Plain(Quantity::Variable(x)) => {
                    terms.push(Term::new(Support::single(Axis::plain(x)), [Piece::ZERO.x(a)]));
                }
                Meaning::Plain(Quantity::Product(x, y)) => {
                    let support = Support::product(Axis::plain(x), Axis::plain(y), self.model.product_of(x, y));
                    terms.push(Term::new(support, [Piece::ZERO.xy(a)]));
                }
                Meaning::Excess(product, [of_x, of_y]) => {
                    let piece = Piece::ZERO.x(a * of_x).y(a * of_y).xy(-a);
                    terms.push(Term::new(Support::plain_pair(self.model, product), [piece]));
                    rhs = add_down(rhs, -sum_error(0, a.abs()));
                }
                Meaning::SquareRoot => rhs = add_down(rhs, -self.layout.columns[column].bounds.scaled(a).upper),
            }
        }
        rhs.is_finite().then(|| Cut::new(terms, rhs))
    }
}
