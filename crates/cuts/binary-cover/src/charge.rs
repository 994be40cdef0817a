//! Fixed charges: rows y ≤ u x with a binary x, by which the flow y is the product x y.

use bicut_basics::rounding::div_up;
use bicut_model::{Axis, Domain, Interval, Model, ProductId, RowId, SeparableRow, Support, VarId};
use bicut_separation::{Cut, Fact, Piece, Reason, Term};

#[derive(Clone, Copy)]
pub struct Charge {
    /// x.
    pub switch: Axis,
    /// u.
    pub most: f64,
    /// The row, and the multiplier that turns it into u x − y ≥ 0.
    row: (RowId, f64),
}

/// By variable, that with the least u.
pub fn fixed_charges(model: &Model, domain: &Domain) -> Vec<Option<Charge>> {
    let is_binary = |id: VarId| model.variables()[id.index()].integer && domain.variables[id.index()] == Interval::UNIT;
    let mut charges: Vec<Option<Charge>> = vec![None; model.variables().len()];
    for (index, row) in model.rows().iter().enumerate().filter(|(_, row)| row.expression.products.is_empty()) {
        let [first, second] = row.expression.linear[..] else { continue };
        for (sign, _) in row.sides().filter(|side| side.1 == 0.0) {
            let ((y, a), (x, b)) = if sign * first.1 < 0.0 { (first, second) } else { (second, first) };
            let most = div_up(b, -a);
            if sign * a < 0.0 && most > 0.0 && is_binary(x) && charges[y.index()].is_none_or(|known| most < known.most)
            {
                charges[y.index()] =
                    Some(Charge { switch: Axis::new(model, domain, x), most, row: (RowId::new(index), -1.0 / a) });
            }
        }
    }
    charges
}

impl Charge {
    /// `of_switch · x + of_flow · x y`, with y in the coordinate of its axis.
    fn term(&self, flow: Axis, of_switch: f64, of_flow: f64) -> Term {
        let (support, piece) = (Support::product(self.switch, flow, ProductId::NEW), Piece::ZERO.xy(of_flow));
        Term::new(support, [if support.x == self.switch { piece.x(of_switch) } else { piece.y(of_switch) }])
    }

    /// x y ≥ y, as the row times 1 − x; and y ≤ u, which the checker then has as a bound.
    fn facts(&self, flow: Axis) -> [Fact; 2] {
        let (row, weight) = (Fact::row(self.row.0, self.row.1.signum()), self.row.1.abs());
        let off = Fact::cut(Cut::bound(self.switch.variable, -1.0, -1.0));
        let product =
            Cut::new(vec![self.term(flow, 0.0, 1.0), Term::new(Support::single(flow), [Piece::ZERO.x(-1.0)])], 0.0);
        let product = product.with_reason(Reason::Corners(vec![(weight / flow.span, Fact::product(row.clone(), off))]));
        [product, Cut::bound(flow.variable, -1.0, -self.most).with_reason(Reason::Sum(vec![(weight, row)]))]
            .map(Fact::cut)
    }
}

/// A flow with a fixed charge in a cut.
pub struct Charged {
    /// The position of its block.
    pub block: usize,
    pub charge: Charge,
    /// The cut's coefficients of its switch and of its block's coordinate.
    pub coefficients: [f64; 2],
}

/// With products in the place of its flows, the row alone implies the cut. `others` are the cut's terms on the other blocks.
pub fn reason(row: &SeparableRow, flows: &[Charged], mut others: Cut) -> Reason {
    let term = |block: &bicut_model::Block| Term::new(block.support, [Piece::ZERO.x(block.x).y(block.y).xy(block.xy)]);
    let (mut terms, mut multiples) = (Vec::from_iter(row.blocks.iter().map(term)), vec![Fact::separable(row)]);
    let mut envelopes = Vec::new();
    for &Charged { block, charge, coefficients: [of_switch, of_flow] } in flows {
        let (flow, a) = (row.blocks[block].support.x, row.blocks[block].xy);
        let [product, bound] = charge.facts(flow);
        terms[block] = charge.term(flow, 0.0, a);
        // The bound has no part in the sum, but must stand before it.
        multiples.extend([(a, product), (0.0, bound)]);
        others.terms.push(charge.term(flow, of_switch, of_flow));
        let envelope = vec![charge.term(flow, 0.0, -1.0), Term::new(Support::single(flow), [Piece::ZERO.x(1.0)])];
        envelopes.push((of_flow, Fact::cut(Cut::new(envelope, 0.0))));
    }
    let with_products = Cut::new(terms, row.rhs).with_reason(Reason::Sum(multiples));
    envelopes.push((1.0, Fact::cut(others.with_reason(Reason::Row(Box::new(with_products))))));
    Reason::Sum(envelopes)
}
