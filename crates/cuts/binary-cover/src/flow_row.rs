//! A row of a model as a flow set: flows between zero and a capacity, each of which needs a switch to be on.
//!
//! A term with a binary factor is two flows, one for each value of the factor, above the term's least
//! value. That covers any signs and bounds. A term without a switch is a flow that is always on.
//! A product with linear terms can also be one flow in one of its factors, as in Proposition 24.

use std::rc::Rc;

use bicut_basics::rounding::{div_up, mul_up, sum_error};
use bicut_model::{Block, Domain, Form, Model, Point, SeparableRow, Support};
use bicut_separation::{Context, Cut, Piece, Reason, Term};

use crate::charge::{self, Charge, Charged, fixed_charges};
use crate::{CoveringSet, Inequality};

/// A smaller flow is taken to be full.
const MIN_CAPACITY: f64 = 1e-9;

/// Up to this many products with linear terms, every set I of Proposition 24 is tried.
const MAX_ENUMERATED: usize = 4;

/// By variable.
type Charges = Rc<[Option<Charge>]>;

struct Flow {
    block: usize,
    capacity: f64,
    amount: Piece,
    /// Zero or one at every feasible point: a piece on the block, or on a binary variable from another row.
    switch: Piece,
    outside_switch: Option<Support>,
}

pub struct FlowRow {
    pub row: SeparableRow,
    pub set: CoveringSet,
    flows: Vec<Flow>,
    charges: Charges,
    /// The rounding error of the demand and of any sum of capacities.
    error: f64,
}

impl FlowRow {
    /// The sides of rows that have a switched flow.
    pub fn all(model: &Model, domain: &Domain) -> Vec<Self> {
        let charges: Charges = fixed_charges(model, domain).into();
        SeparableRow::all(model, domain, Form::Paired)
            .into_iter()
            .filter_map(|row| Self::new(row, &charges, &[]))
            .collect()
    }

    /// The sets B of Proposition 24, or on a long row the one that is nearest to the row at a point.
    pub fn without_linear_terms(&self, point: &Point) -> Vec<Self> {
        let blocks = self.row.blocks.iter().enumerate();
        let mixed: Vec<_> =
            blocks.filter(|(_, block)| has_binary_factor(block) && (block.x, block.y) != (0.0, 0.0)).collect();
        let nearest = |block: &Block| {
            let values = [0, 1].map(|factor| {
                let (least, _, amount, _) = through_factor(block, factor);
                least + amount.value(block.support.coordinates(point))
            });
            usize::from(values[1] < values[0])
        };
        let choices = match mixed.len() {
            0 => 0,
            count @ ..=MAX_ENUMERATED => 1 << count,
            _ => 1,
        };
        let sets = (0..choices).filter_map(|code: usize| {
            let mut factors = vec![None; self.row.blocks.len()];
            for (position, &(index, block)) in mixed.iter().enumerate() {
                factors[index] = Some(nearest(block) ^ (code >> position.min(MAX_ENUMERATED) & 1));
            }
            Self::new(self.row.clone(), &self.charges, &factors)
        });
        sets.collect()
    }

    /// `factors` names, by block, the factor in which it becomes one flow.
    fn new(row: SeparableRow, charges: &Charges, factors: &[Option<usize>]) -> Option<Self> {
        let (mut flows, mut demand, mut is_switched) = (Vec::new(), row.rhs, false);
        for (index, block) in row.blocks.iter().enumerate() {
            let (Support { x, y, .. }, least) = (block.support, block.range().lower);
            let flow = |capacity, amount, switch| Flow { block: index, capacity, amount, switch, outside_switch: None };
            let whole = Piece::ZERO.xy(block.xy).x(block.x).y(block.y).constant(-least);
            if let Some(&Some(factor)) = factors.get(index) {
                let (constant, capacity, amount, switch) = through_factor(block, factor);
                flows.push(flow(capacity, amount, switch));
                (demand, is_switched) = (demand - constant, true);
                continue;
            }
            demand -= least;
            if has_binary_factor(block) {
                flows.extend(
                    by_state(block, least).into_iter().map(|(capacity, amount, switch)| flow(capacity, amount, switch)),
                );
                is_switched |= y.is_some();
            } else if let Some(Charge { switch, most, .. }) =
                charges[x.variable.index()].filter(|_| y.is_none() && block.xy > 0.0 && x.origin == 0.0)
            {
                let capacity = mul_up(block.xy, div_up(most, x.span).min(1.0));
                flows.push(Flow {
                    outside_switch: Some(Support::single(switch)),
                    ..flow(capacity, whole, Piece::ZERO.x(1.0))
                });
                is_switched = true;
            } else {
                flows.push(flow(block.range().width(), whole, Piece::ZERO.constant(1.0)));
            }
        }
        demand -= flows.extract_if(.., |flow| flow.capacity < MIN_CAPACITY).map(|flow| flow.capacity).sum::<f64>();
        flows.sort_by(|a, b| b.capacity.total_cmp(&a.capacity));
        let error = sum_error(flows.len(), row.rhs.abs() + 6.0 * row.blocks.len() as f64);
        let set = CoveringSet::new(flows.iter().map(|flow| flow.capacity).collect(), demand - error)?;
        is_switched.then(|| Self { row, set, flows, charges: charges.clone(), error })
    }

    /// For each flow, its switch and its share of the capacity.
    pub fn coordinates(&self, point: &Point) -> Vec<[f64; 2]> {
        let values = self.flows.iter().map(|flow| {
            let at = self.row.blocks[flow.block].support.coordinates(point);
            let switch = flow.switch.value(flow.outside_switch.map_or(at, |support| support.coordinates(point)));
            [switch, flow.amount.value(at) / flow.capacity]
        });
        values.collect()
    }

    pub fn cut(&self, inequality: &Inequality, context: &Context<'_>) -> Cut {
        let (mut pieces, mut outside, mut steepest) = (vec![Piece::ZERO; self.row.blocks.len()], Vec::new(), 1f64);
        for (flow, &[alpha, beta]) in self.flows.iter().zip(&inequality.coefficients) {
            steepest = steepest.max(alpha).max(beta / flow.capacity);
            add(&mut pieces[flow.block], beta / flow.capacity, flow.amount);
            match flow.outside_switch {
                Some(support) => outside.extend((alpha != 0.0).then(|| Term::new(support, [Piece::ZERO.x(alpha)]))),
                None => add(&mut pieces[flow.block], alpha, flow.switch),
            }
        }
        let rhs = inequality.rhs - steepest * self.error * self.flows.len() as f64;
        // A fixed charge comes from another row, which the audit does not see.
        match self.flows.iter().any(|flow| flow.outside_switch.is_some()) {
            true => Cut::new([self.terms(&pieces), outside].concat(), rhs)
                .because(context, || self.reason(inequality, pieces, rhs)),
            false => Cut::from_row(&self.row, self.terms(&pieces), rhs),
        }
    }

    fn terms(&self, pieces: &[Piece]) -> Vec<Term> {
        let own = self.row.blocks.iter().zip(pieces).filter(|(_, piece)| **piece != Piece::ZERO);
        own.map(|(block, &piece)| Term::new(block.support, [piece])).collect()
    }

    fn reason(&self, inequality: &Inequality, mut pieces: Vec<Piece>, rhs: f64) -> Reason {
        let flows = self.flows.iter().zip(&inequality.coefficients).filter(|(flow, _)| flow.outside_switch.is_some());
        let charged = flows.filter_map(|(&Flow { block, .. }, &[of_switch, _])| {
            let charge = self.charges[self.row.blocks[block].support.x.variable.index()]?;
            Some(Charged {
                block,
                charge,
                coefficients: [of_switch, std::mem::replace(&mut pieces[block], Piece::ZERO).xy],
            })
        });
        let charged = Vec::from_iter(charged);
        charge::reason(&self.row, &charged, Cut::new(self.terms(&pieces), rhs))
    }
}

fn add(sum: &mut Piece, factor: f64, piece: Piece) {
    *sum = sum
        .x(sum.x + factor * piece.x)
        .y(sum.y + factor * piece.y)
        .xy(sum.xy + factor * piece.xy)
        .constant(sum.constant + factor * piece.constant);
}

fn has_binary_factor(block: &Block) -> bool {
    block.support.x.binary || block.support.y.is_some_and(|(y, _)| y.binary)
}

/// A block with its other factor at its best is below the secant in x (0) or in y (1). That secant
/// as a constant, and the capacity, amount and switch of a flow.
fn through_factor(block: &Block, factor: usize) -> (f64, f64, Piece, Piece) {
    let (own, other) = if factor == 0 { (block.x, block.y) } else { (block.y, block.x) };
    let (at_zero, at_one) = (other.max(0.0), own + (block.xy + other).max(0.0));
    let (start, slope) = if at_one >= at_zero { (0.0, 1.0) } else { (1.0, -1.0) };
    let share = if factor == 0 { Piece::ZERO.x(slope) } else { Piece::ZERO.y(slope) }.constant(start);
    let is_binary = if factor == 0 { block.support.x.binary } else { block.support.y.is_some_and(|(y, _)| y.binary) };
    let (capacity, mut amount) = ((at_one - at_zero).abs(), Piece::ZERO);
    add(&mut amount, capacity, share);
    (at_zero.min(at_one), capacity, amount, if is_binary { share } else { Piece::ZERO.constant(1.0) })
}

/// The capacity, amount and switch of the flow at each value of a block's binary factor.
fn by_state(block: &Block, least: f64) -> Vec<(f64, Piece, Piece)> {
    let (one, x, y, xy) = (Piece::ZERO.constant(1.0), Piece::ZERO.x(1.0), Piece::ZERO.y(1.0), Piece::ZERO.xy(1.0));
    let minus = |mut piece: Piece, other| {
        add(&mut piece, -1.0, other);
        piece
    };
    let other_is_binary = block.support.y.is_none_or(|(axis, _)| axis.binary);
    // For each state: its switch, the switch times the other factor, and the block's constant and slope there.
    let states = if block.support.x.binary && other_is_binary && (block.x, block.y) == (0.0, 0.0) {
        [(xy, xy, block.xy, 0.0), (minus(one, xy), xy, 0.0, 0.0)]
    } else if block.support.x.binary {
        [(x, xy, block.x, block.xy + block.y), (minus(one, x), minus(y, xy), 0.0, block.y)]
    } else {
        [(y, xy, block.y, block.xy + block.x), (minus(one, y), minus(x, xy), 0.0, block.x)]
    };
    let flows = states.map(|(switch, product, constant, slope): (Piece, Piece, f64, f64)| {
        let mut amount = Piece::ZERO;
        add(&mut amount, constant - least, switch);
        add(&mut amount, slope, product);
        (constant - least + slope.max(0.0), amount, switch)
    });
    flows.to_vec()
}
