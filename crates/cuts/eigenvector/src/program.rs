//! The semidefinite relaxation in coordinates from −1 to 1, in which a first-order method does well.

use std::collections::BTreeMap;

use bicut_model::{Domain, Expression, Interval, Model, VarId};
use bicut_separation::UnitBox;

/// A sum of multiples of columns that lies in an interval.
pub type Row = (Vec<(usize, f64)>, Interval);

/// Column zero is fixed to one. Column 1 + i is variable i, and the products follow.
pub struct Program {
    pub bounds: Vec<Interval>,
    pub costs: Vec<f64>,
    pub rows: Vec<Row>,
    /// For each block, the columns of its matrix [1 sᵀ; s S], row by row.
    pub matrices: Vec<Vec<Vec<usize>>>,
    products: BTreeMap<(VarId, VarId), usize>,
    /// The middle of each variable's range, and half its width.
    axes: Vec<(f64, f64)>,
}

impl Program {
    pub fn new(model: &Model, domain: &Domain, unit_box: &UnitBox, blocks: &[Vec<VarId>]) -> Self {
        let axes = Vec::from_iter(domain.variables.iter().map(|bounds| match bounds.is_bounded() {
            true => (bounds.lower.midpoint(bounds.upper), (bounds.width() / 2.0).max(f64::MIN_POSITIVE)),
            false => (bounds.nearest(0.0), 1.0),
        }));
        let centred = domain
            .variables
            .iter()
            .zip(&axes)
            .map(|(bounds, &(middle, half))| bounds.plus(Interval::point(-middle)).divided(half));
        let bounds = [Interval::point(1.0)].into_iter().chain(centred).collect();
        let mut program =
            Self { bounds, costs: Vec::new(), rows: Vec::new(), matrices: Vec::new(), products: BTreeMap::new(), axes };
        for block in blocks {
            let entries = Vec::from_iter([None].into_iter().chain(block.iter().copied().map(Some)));
            let mut column = |x: Option<VarId>, y: Option<VarId>| match (x, y) {
                (Some(x), Some(y)) => program.product(x, y),
                _ => x.or(y).map_or(0, |id| 1 + id.index()),
            };
            let matrix: Vec<Vec<usize>> =
                entries.iter().map(|&x| entries.iter().map(|&y| column(x, y)).collect()).collect();
            for (position, _) in (1..).zip(block).filter(|&(_, &id)| unit_box.axis(id).is_some_and(|axis| axis.binary))
            {
                program.bounds[matrix[position][position]] = Interval::point(1.0);
            }
            program.matrices.push(matrix);
        }
        for row in model.rows() {
            let (entries, constant) = program.expression(model, &row.expression);
            let largest = entries.iter().map(|entry| entry.1.abs()).fold(f64::MIN_POSITIVE, f64::max);
            let entries = entries.into_iter().map(|(column, a)| (column, a / largest)).collect();
            program.rows.push((entries, row.bounds.plus(Interval::point(-constant)).divided(largest)));
        }
        let (entries, constant) = program.expression(model, model.cost());
        program.costs = vec![0.0; program.bounds.len()];
        entries.into_iter().chain([(0, constant)]).for_each(|(column, a)| program.costs[column] = a);
        program
    }

    /// The column of a product. A new one comes with those of McCormick's inequalities that exist.
    fn product(&mut self, x: VarId, y: VarId) -> usize {
        *self.products.entry((x.min(y), x.max(y))).or_insert_with(|| {
            let (column, [i, k]) = (self.bounds.len(), [x, y].map(|id| 1 + id.index()));
            let (first, second) = (self.bounds[i], self.bounds[k]);
            self.bounds.push(first.times(second));
            let corners = [
                (first.lower, second.lower, 1.0),
                (first.upper, second.upper, 1.0),
                (first.lower, second.upper, -1.0),
                (first.upper, second.lower, -1.0),
            ];
            for (a, b, sign) in corners.into_iter().filter(|(a, b, _)| a.is_finite() && b.is_finite()) {
                self.rows
                    .push((vec![(column, sign), (i, -sign * b), (k, -sign * a)], Interval::at_least(-sign * a * b)));
            }
            column
        })
    }

    /// Its entries and its constant.
    fn expression(&mut self, model: &Model, expression: &Expression) -> (Vec<(usize, f64)>, f64) {
        let mut sums: BTreeMap<usize, f64> = BTreeMap::new();
        let mut add = |column: usize, a: f64| *sums.entry(column).or_default() += a;
        for &(id, a) in &expression.linear {
            let (middle, half) = self.axes[id.index()];
            add(0, a * middle);
            add(1 + id.index(), a * half);
        }
        for &(id, a) in &expression.products {
            let (x, y) = model.products()[id.index()];
            let ((middle_x, half_x), (middle_y, half_y)) = (self.axes[x.index()], self.axes[y.index()]);
            add(0, a * middle_x * middle_y);
            add(1 + x.index(), a * half_x * middle_y);
            add(1 + y.index(), a * middle_x * half_y);
            add(self.product(x, y), a * half_x * half_y);
        }
        let constant = sums.remove(&0).unwrap_or(0.0);
        (sums.into_iter().collect(), constant)
    }
}
