//! A row as a separable bilinear set on the unit box.
//!
//! Any bounded quadratic row relaxes to Σ (a x y + b x + c y) ≥ d on [0, 1] when each product gets
//! its own copies of its factors, and each linear term is read as a pair whose other factor is one.

use std::collections::{BTreeMap, BTreeSet};

use bicut_basics::rounding::sum_error;

use crate::{Domain, Interval, Model, Point, ProductId, RowId, VarId};

/// A variable in unit coordinates: its value is `origin + span · x` for x in [0, 1].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// The variable.
    pub variable: VarId,
    /// Its value at coordinate zero.
    pub origin: f64,
    /// The length of its interval.
    pub span: f64,
    /// Whether the coordinate can only be zero or one.
    pub binary: bool,
    /// Whether the coordinate can pass one. The span is then one.
    pub unbounded: bool,
}

impl Axis {
    /// The axis of a variable that has a lower bound and is not fixed in `domain`.
    pub fn new(model: &Model, domain: &Domain, variable: VarId) -> Self {
        let bounds = domain.variables[variable.index()];
        let binary = model.variables()[variable.index()].integer && bounds.width() == 1.0;
        Self { variable, origin: bounds.lower, span: span(bounds), binary, unbounded: !bounds.is_bounded() }
    }

    /// A variable as it is, neither shifted nor scaled. Under a square root it must be at least zero.
    pub fn plain(variable: VarId) -> Self {
        Self { variable, origin: 0.0, span: 1.0, binary: false, unbounded: true }
    }

    fn coordinate(&self, point: &Point) -> f64 {
        (point.variables[self.variable.index()] - self.origin) / self.span
    }
}

fn span(bounds: Interval) -> f64 {
    if bounds.is_bounded() { bounds.width() } else { 1.0 }
}

/// The variables that one term of a row or a cut depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Support {
    /// The first factor.
    pub x: Axis,
    /// The second factor and the product; without them, y is the constant one and xy is x.
    pub y: Option<(Axis, ProductId)>,
}

impl Support {
    /// A lone variable.
    pub fn single(x: Axis) -> Self {
        Self { x, y: None }
    }

    /// A product, neither of whose factors is fixed in `domain`.
    pub fn pair(model: &Model, domain: &Domain, product: ProductId) -> Self {
        let (x, y) = model.products()[product.index()];
        Self { x: Axis::new(model, domain, x), y: Some((Axis::new(model, domain, y), product)) }
    }

    /// A product of variables of at least zero, on [plain](Axis::plain) axes.
    pub fn plain_pair(model: &Model, product: ProductId) -> Self {
        let (x, y) = model.products()[product.index()];
        Self { x: Axis::plain(x), y: Some((Axis::plain(y), product)) }
    }

    /// The product of two axes of different variables, or the square of one. Its `product` may be [new](ProductId::NEW).
    pub fn product(x: Axis, y: Axis, product: ProductId) -> Self {
        let (x, y) = if x.variable <= y.variable { (x, y) } else { (y, x) };
        Self { x, y: Some((y, product)) }
    }

    /// The factors of its product, if the model does not have that.
    pub fn new_product(&self) -> Option<(VarId, VarId)> {
        self.y.filter(|(_, product)| *product == ProductId::NEW).map(|(y, _)| (self.x.variable, y.variable))
    }

    /// Whether a coordinate can pass one.
    pub fn is_unbounded(&self) -> bool {
        self.x.unbounded || self.y.is_some_and(|(axis, _)| axis.unbounded)
    }

    /// x, y and xy in unit coordinates, with xy taken from the point's own value of the product.
    pub fn coordinates(&self, point: &Point) -> [f64; 3] {
        let x = self.x.coordinate(point);
        let Some((second, product)) = &self.y else { return [x, 1.0, x] };
        let first = &self.x;
        let shift = second.origin * point.variables[first.variable.index()]
            + first.origin * (point.variables[second.variable.index()] - second.origin);
        let value = point.product(*product, (first.variable, second.variable));
        [x, second.coordinate(point), (value - shift) / (first.span * second.span)]
    }
}

/// One of the two inequalities that a row can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The expression is at least the row's lower bound.
    Lower,
    /// The expression is at most the row's upper bound.
    Upper,
}

/// Where the linear terms go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// Into blocks of their own, so that the row is Σ a x y ≥ d.
    Pure,
    /// Into the block of a product of their variable where there is one. This is the tighter relaxation.
    Paired,
    /// As `Paired`, but a variable without an upper bound that helps the row stays in it, on an
    /// unbounded axis. It is the only form in which a factor may lack its upper bound.
    Open,
}

/// Names a [`SeparableRow`], so that the audit can build it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RowSide {
    /// The row.
    pub row: RowId,
    /// Which of its inequalities.
    pub side: Side,
    /// How its linear terms are placed.
    pub form: Form,
}

/// One term `xy · x y + x · x + y · y` of a separable row. For a lone variable only `xy` is set.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// Its variables.
    pub support: Support,
    /// The coefficient of the product: the papers' a.
    pub xy: f64,
    /// The coefficient of the first factor.
    pub x: f64,
    /// The coefficient of the second factor.
    pub y: f64,
}

/// The inequality Σ blocks ≥ rhs, scaled to a largest coefficient of one. Every feasible point in
/// the domain satisfies it: the right-hand side is lowered by the rounding error of the rewriting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SeparableRow {
    /// Where it comes from.
    pub source: RowSide,
    /// Its terms, none of them zero.
    pub blocks: Vec<Block>,
    /// The papers' d.
    pub rhs: f64,
    /// The factor by which the row was divided.
    pub scale: f64,
}

impl RowSide {
    /// See the fields.
    pub fn new(row: RowId, side: Side, form: Form) -> Self {
        Self { row, side, form }
    }
}

impl Block {
    /// The least and the largest value on the unit box.
    pub fn range(&self) -> Interval {
        let corners = [self.x, self.y, self.xy + self.x + self.y];
        corners.into_iter().fold(Interval::point(0.0), |range, value| range.hull(Interval::point(value)))
    }
}

impl SeparableRow {
    /// Every side of every row that has a separable form.
    pub fn all(model: &Model, domain: &Domain, form: Form) -> Vec<Self> {
        let sides = (0..model.rows().len())
            .flat_map(|row| [Side::Lower, Side::Upper].map(|side| RowSide { row: RowId::new(row), side, form }));
        sides.filter_map(|source| Self::new(model, domain, source)).collect()
    }

    /// One side of a row, or `None` if that side is absent, constant, met by an unbounded variable, or has a
    /// factor without the bounds that its form needs.
    pub fn new(model: &Model, domain: &Domain, source: RowSide) -> Option<Self> {
        let row = &model.rows()[source.row.index()];
        let (sign, mut rhs) = match source.side {
            Side::Lower => (1.0, row.bounds.lower),
            Side::Upper => (-1.0, -row.bounds.upper),
        };
        if rhs.is_infinite() {
            return None;
        }
        let mut magnitude = rhs.abs();
        let mut blocks = Vec::with_capacity(row.expression.products.len());
        let mut slopes: BTreeMap<VarId, f64> = BTreeMap::new();
        for &(id, a) in &row.expression.linear {
            let (a, bounds) = (sign * a, domain.variables[id.index()]);
            // A variable without a far bound is replaced by the end that helps the row most.
            let stays = bounds.is_bounded() || (source.form == Form::Open && a > 0.0);
            let origin = if stays || a < 0.0 { bounds.lower } else { bounds.upper };
            rhs -= a * origin;
            magnitude += (a * origin).abs();
            if stays {
                magnitude += a.abs() * span(bounds);
                slopes.insert(id, a * span(bounds));
            }
        }
        for &(id, a) in &row.expression.products {
            let (a, (x, y)) = (sign * a, model.products()[id.index()]);
            let (first, second) = (domain.variables[x.index()], domain.variables[y.index()]);
            let fits =
                |bounds: Interval| bounds.is_bounded() || (source.form == Form::Open && bounds.lower.is_finite());
            if !(fits(first) && fits(second)) {
                return None;
            }
            let xy = a * span(first) * span(second);
            let mut linear = [a * span(first) * second.lower, a * first.lower * span(second)];
            rhs -= a * first.lower * second.lower;
            magnitude += xy.abs() + linear[0].abs() + linear[1].abs() + (a * first.lower * second.lower).abs();
            if xy == 0.0 || source.form == Form::Pure {
                for (variable, slope) in [x, y].into_iter().zip(&mut linear).filter(|entry| *entry.1 != 0.0) {
                    *slopes.entry(variable).or_default() += std::mem::take(slope);
                }
            }
            if xy != 0.0 {
                blocks.push(Block { support: Support::pair(model, domain, id), xy, x: linear[0], y: linear[1] });
            }
        }
        if source.form != Form::Pure && !slopes.is_empty() {
            for block in &mut blocks {
                block.x += slopes.remove(&block.support.x.variable).unwrap_or(0.0);
                block.y += block.support.y.and_then(|(axis, _)| slopes.remove(&axis.variable)).unwrap_or(0.0);
            }
        }
        let singles = slopes.into_iter().filter(|&(_, slope)| slope != 0.0);
        blocks.extend(singles.map(|(id, xy)| Block {
            support: Support::single(Axis::new(model, domain, id)),
            xy,
            x: 0.0,
            y: 0.0,
        }));

        let scale = blocks.iter().map(|block| block.xy.abs().max(block.x.abs()).max(block.y.abs())).reduce(f64::max)?;
        for block in &mut blocks {
            (block.xy, block.x, block.y) = (block.xy / scale, block.x / scale, block.y / scale);
        }
        let terms = row.expression.linear.len() + row.expression.products.len();
        let rhs = (rhs - sum_error(terms, magnitude)) / scale;
        rhs.is_finite().then_some(Self { source, blocks, rhs, scale })
    }

    /// How many rows of the model some sides come from.
    pub fn count_rows<'r>(sides: impl IntoIterator<Item = &'r Self>) -> usize {
        sides.into_iter().map(|side| side.source.row).collect::<BTreeSet<_>>().len()
    }

    /// Whether any block is a product of two variables.
    pub fn has_product(&self) -> bool {
        self.blocks.iter().any(|block| block.support.y.is_some())
    }
}
