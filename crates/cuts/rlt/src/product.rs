//! One row times one bound factor.

use bicut_model::{Axis, Point, SeparableRow, Support};
use bicut_separation::{Cut, Fact, Piece, ProductBudget, Reason, Term, UnitBox};

/// The unit coordinate u of a variable, or 1 − u.
#[derive(Clone, Copy)]
pub struct BoundFactor {
    pub axis: Axis,
    pub is_upper: bool,
}

impl BoundFactor {
    /// The cut (Σ a x − d) · factor ≥ 0. Each coefficient is one of the row's, so nothing is rounded.
    /// A product that the budget does not admit is replaced by McCormick's estimate at the point.
    pub fn times(self, row: &SeparableRow, unit_box: &UnitBox, point: &Point, budget: &mut ProductBudget<'_>) -> Cut {
        let supports: Vec<Support> =
            row.blocks.iter().map(|block| unit_box.support(block.support.x, self.axis)).collect();
        budget.take(supports.iter());
        let sign = if self.is_upper { -1.0 } else { 1.0 };
        let linear = |axis: Axis, piece: Piece| Term::new(Support::single(axis), [piece]);
        let mut terms = vec![linear(self.axis, Piece::ZERO.x(-sign * row.rhs))];
        for (block, support) in row.blocks.iter().zip(supports) {
            let (x, a) = (block.support.x, sign * block.xy);
            let alone = if self.is_upper { block.xy } else { 0.0 };
            if budget.has(&support) {
                let piece = Piece::ZERO.xy(a);
                terms.push(Term::new(
                    support,
                    [if support.x.variable == x.variable { piece.x(alone) } else { piece.y(alone) }],
                ));
                continue;
            }
            let [at_x, at_u] = [x, self.axis].map(|axis| Support::single(axis).coordinates(point)[0]);
            let (of_x, of_u, constant) = match (a > 0.0, at_x <= at_u, at_x + at_u > 1.0) {
                (true, true, _) => (a, 0.0, 0.0),
                (true, false, _) => (0.0, a, 0.0),
                (false, _, true) => (a, a, -a),
                (false, _, false) => (0.0, 0.0, 0.0),
            };
            terms.push(linear(x, Piece::ZERO.x(alone + of_x).constant(constant)));
            terms.extend((of_u != 0.0).then(|| linear(self.axis, Piece::ZERO.x(of_u))));
        }
        Cut::new(terms, if self.is_upper { row.rhs } else { 0.0 })
    }

    /// The product, with any of McCormick's estimates in it.
    pub fn reason(self, row: &SeparableRow) -> Reason {
        let terms = row.blocks.iter().map(|block| Term::new(block.support, [Piece::ZERO.x(block.xy)]));
        let side = Cut::new(terms.collect(), row.rhs).with_reason(Reason::Sum(vec![Fact::separable(row)]));
        let piece = if self.is_upper { Piece::ZERO.x(-1.0).constant(1.0) } else { Piece::ZERO.x(1.0) };
        let factor = Cut::new(vec![Term::new(Support::single(self.axis), [piece])], 0.0);
        Reason::Corners(vec![(1.0, Fact::product(Fact::cut(side), Fact::cut(factor)))])
    }
}
