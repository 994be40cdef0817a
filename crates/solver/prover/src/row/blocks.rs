//! Which terms of a cut go with which terms of its row.

use std::collections::{BTreeMap, HashMap};

use bicut_model::{Axis, Interval, Model, Support, VarId};
use bicut_separation::{Cut, Piece, Term};

use super::is_integer;
use crate::polynomial::{Monomial, ONE, Polynomial};

/// A row with more variables has too many corners to keep its shared factors as they are.
const MAX_JOINED: usize = 12;

/// A part of the row and of the cut, in the coordinates of some axes. Its variable i is that of axis i.
#[derive(Clone, Default)]
pub struct Block {
    /// `None` fills a place, since products must join an even one with an odd one.
    pub axes: Vec<Option<Axis>>,
    pub activity: Polynomial,
    pub cost: Polynomial,
}

/// The coordinate of an axis, where a block has another axis of that variable at some place.
fn coordinate(axis: Axis, place: usize, theirs: Axis) -> Polynomial {
    Polynomial::bound(VarId::new(place), theirs.span / axis.span, (axis.origin - theirs.origin) / axis.span)
}

/// The terms of an affine piece, given its coordinates. Without a second one, that is the number one.
fn terms_of(piece: Piece, x: &Polynomial, y: Option<&Polynomial>) -> Vec<(Monomial, f64)> {
    let one = Polynomial::constant(1.0);
    let (y, weighted) = (y.unwrap_or(&one), Polynomial(x.scaled(piece.xy).collect()));
    x.scaled(piece.x).chain(y.scaled(piece.y)).chain(weighted.times(y)).chain([(ONE, piece.constant)]).collect()
}

/// An affine piece on a support. One without a support is a constant.
type Part = (Option<Support>, Piece);

/// A row and a linear cut, with numbers in the place of fixed variables.
pub struct Layout<'a> {
    model: &'a Model,
    /// By variable.
    ranges: &'a [Interval],
    row: Vec<Part>,
    cut: Vec<Part>,
}

type Key = (VarId, Option<VarId>);

fn key(support: &Support) -> Key {
    (support.x.variable, support.y.map(|(axis, _)| axis.variable))
}

fn axes(support: &Support) -> impl Iterator<Item = Axis> + use<> {
    [support.x].into_iter().chain(support.y.map(|(axis, _)| axis))
}

fn supports(parts: &[Part]) -> impl Iterator<Item = Support> {
    parts.iter().filter_map(|part| part.0)
}

fn without_fixed(term: &Term, ranges: &[Interval]) -> Part {
    let value = |axis: Axis| {
        let range = ranges[axis.variable.index()];
        (range.width() == 0.0).then(|| (range.lower - axis.origin) / axis.span)
    };
    let (x, y) = (term.support.x, term.support.y.map(|(axis, _)| axis));
    let Piece { constant, x: of_x, y: of_y, xy, .. } = term.pieces[0];
    let single = |axis, slope: f64, rest: f64| {
        ((slope != 0.0).then(|| Support::single(axis)), Piece::ZERO.x(slope).constant(constant + rest))
    };
    match (value(x), y.map_or(Some(1.0), value), y) {
        (Some(u), Some(v), _) => (None, Piece::ZERO.constant(term.value([u, v, u * v]))),
        (None, Some(v), _) => single(x, of_x + xy * v, of_y * v),
        (Some(u), None, Some(y)) => single(y, of_y + xy * u, of_x * u),
        _ => (Some(term.support), term.pieces[0]),
    }
}

impl<'a> Layout<'a> {
    pub fn new(model: &'a Model, ranges: &'a [Interval], row: &[Term], cut: &Cut) -> Self {
        let parts = |terms: &[Term]| terms.iter().map(|term| without_fixed(term, ranges)).collect();
        Self { model, ranges, row: parts(row), cut: parts(&cut.terms) }
    }

    /// Whether the cut was made on the very supports of the row, and those are bounded.
    pub fn is_plain(&self) -> bool {
        let of_row: HashMap<Key, Support> = supports(&self.row).map(|support| (key(&support), support)).collect();
        let is_on_block = |support: Support| of_row.get(&key(&support)) == Some(&support);
        of_row.values().all(|support| !support.is_unbounded()) && supports(&self.cut).all(is_on_block)
    }

    pub fn has_integers(&self) -> bool {
        supports(&self.row)
            .any(|support| axes(&support).any(|axis| is_integer(self.model, axis.variable) && !axis.binary))
    }

    /// The checker lists the values of a coordinate that is whole, and takes any other as continuous.
    fn axis(&self, variable: VarId, lists_integers: bool) -> Axis {
        let (mut axis, range) = (Axis::plain(variable), self.ranges[variable.index()]);
        axis.origin = if range.lower.is_finite() { range.lower } else { 0.0 };
        axis.span = if range.is_bounded() { range.width() } else { 2.0 };
        if lists_integers && is_integer(self.model, variable) {
            axis.span = 1.0;
        }
        axis
    }

    /// Each product gets its own copies of its factors, as in the separable row.
    pub fn apart(&self, lists_integers: bool) -> Vec<Block> {
        let new_block = |support: &Support| Block {
            axes: axes(support).map(|axis| Some(self.axis(axis.variable, lists_integers))).collect(),
            ..Block::default()
        };
        let terms_in = |block: &Block, support: &Support, piece: Piece, places: [usize; 2]| {
            let mut coordinates =
                axes(support).zip(places).filter_map(|(axis, place)| Some(coordinate(axis, place, block.axes[place]?)));
            terms_of(piece, &coordinates.next().unwrap_or_default(), coordinates.next().as_ref())
        };
        let (mut blocks, mut positions, mut holders) = (Vec::new(), HashMap::new(), HashMap::new());
        for (support, piece) in self.row.iter().filter_map(|&(support, piece)| Some((support?, piece))) {
            let mut block = new_block(&support);
            block.activity = terms_in(&block, &support, piece, [0, 1]).into_iter().collect();
            positions.insert(key(&support), blocks.len());
            axes(&support).for_each(|axis| _ = holders.entry(axis.variable).or_insert(blocks.len()));
            blocks.push(block);
        }
        let mut constant = Block { axes: vec![None], ..Block::default() };
        for &(support, piece) in &self.cut {
            let Some(support) = support else {
                constant.cost.0.push((ONE, piece.constant));
                continue;
            };
            let holder = holders.get(&support.x.variable).filter(|_| support.y.is_none());
            let position = positions.get(&key(&support)).or(holder).copied().unwrap_or(blocks.len());
            blocks.extend((position == blocks.len()).then(|| new_block(&support)));
            let block = &mut blocks[position];
            let is_its_place =
                |place: &usize| block.axes[*place].is_some_and(|axis| axis.variable == support.x.variable);
            // The two copies in a square share a linear term, since they are equal where it is least.
            let places =
                if support.y.is_some() { vec![0] } else { Vec::from_iter((0..block.axes.len()).filter(is_its_place)) };
            for &place in &places {
                let terms = terms_in(block, &support, piece, [place, 1]);
                block.cost.0.extend(terms.into_iter().map(|(monomial, a)| (monomial, a / places.len() as f64)));
            }
        }
        blocks.extend((blocks.is_empty() || !constant.cost.0.is_empty()).then_some(constant));
        blocks.into_iter().map(|block| Block { cost: block.cost.0.into_iter().collect(), ..block }).collect()
    }

    /// The whole row as one block, if it is small, shares a factor, and has two sides that its products join.
    pub fn joined(&self) -> Option<Vec<Block>> {
        let supports = || supports(&self.row).chain(supports(&self.cut));
        let mut variables = Vec::from_iter(supports().flat_map(|support| axes(&support)).map(|axis| axis.variable));
        variables.sort_unstable();
        variables.dedup();
        let side = |sides: usize, x: VarId| sides >> variables.partition_point(|&other| other < x) & 1;
        let parts = |sides: &usize| {
            supports().map(|support| key(&support)).all(|(x, y)| y.is_none_or(|y| side(*sides, x) != side(*sides, y)))
        };
        let sides = (variables.len() <= MAX_JOINED).then(|| (0..1 << variables.len()).find(parts))??;

        let (mut block, mut places, mut next) = (Block::default(), BTreeMap::new(), [0, 1]);
        for &variable in &variables {
            let place = &mut next[side(sides, variable)];
            block.axes.resize(block.axes.len().max(*place + 1), None);
            block.axes[*place] = Some(self.axis(variable, false));
            places.insert(variable, *place);
            *place += 2;
        }
        let in_block = |(support, piece): &Part| {
            let own = |axis: Axis| coordinate(axis, places[&axis.variable], self.axis(axis.variable, false));
            let mut coordinates = support.iter().flat_map(axes).map(own);
            terms_of(*piece, &coordinates.next().unwrap_or_default(), coordinates.next().as_ref())
        };
        [block.activity, block.cost] = [&self.row, &self.cut].map(|terms| terms.iter().flat_map(in_block).collect());
        Some(vec![block])
    }
}
