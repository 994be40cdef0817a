//! The one representation of a cut, shared by both engines and the audit.

use std::sync::Arc;

use bicut_basics::tolerance::{CUT_VIOLATION, TIGHT_FEASIBILITY};
use bicut_model::{Axis, Form, Point, RowId, RowSide, SeparableRow, Side, Support, VarId};

use crate::{Context, Derivation, Reason};

/// A square root has no tangent plane on the axes; one is taken this far from them.
const MIN_TANGENT_COORDINATE: f64 = 1e-4;

/// `constant + x·x + y·y + xy·xy + root·√(xy)` in the unit coordinates of a [`Support`].
/// Start from [`Piece::ZERO`] and set what is needed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The constant.
    pub constant: f64,
    /// The coefficient of x.
    pub x: f64,
    /// The coefficient of y.
    pub y: f64,
    /// The coefficient of the product.
    pub xy: f64,
    /// The coefficient of √(xy). It is at least zero, or the cut would not be convex.
    pub root: f64,
    /// Shares σ and τ in [0, 1] that turn the root into √(uv), with u = (1 − σ) x + σ y and v = τ x + (1 − τ) y.
    pub blend: [f64; 2],
}

impl Piece {
    /// The piece that is zero everywhere.
    pub const ZERO: Self = Self { constant: 0.0, x: 0.0, y: 0.0, xy: 0.0, root: 0.0, blend: [0.0; 2] };

    /// With this constant.
    pub fn constant(self, constant: f64) -> Self {
        Self { constant, ..self }
    }

    /// With this coefficient of x.
    pub fn x(self, x: f64) -> Self {
        Self { x, ..self }
    }

    /// With this coefficient of y.
    pub fn y(self, y: f64) -> Self {
        Self { y, ..self }
    }

    /// With this coefficient of the product.
    pub fn xy(self, xy: f64) -> Self {
        Self { xy, ..self }
    }

    /// With this coefficient of √(xy).
    pub fn root(self, root: f64) -> Self {
        Self { root, ..self }
    }

    /// With this blend of the root's factors.
    pub fn blend(self, blend: [f64; 2]) -> Self {
        Self { blend, ..self }
    }

    /// The affine piece above this one that touches it at x and y, or beside them if they lie on an axis.
    pub fn tangent_at(self, x: f64, y: f64) -> Self {
        let [u, v] = self.factors(x, y).map(|factor| factor.max(MIN_TANGENT_COORDINATE));
        self.tangent((v / u).sqrt())
    }

    /// The value at x, y and xy. The square root is that of x · y, which in a relaxation is not `xy`.
    pub fn value(&self, [x, y, xy]: [f64; 3]) -> f64 {
        let root = if self.root == 0.0 { 0.0 } else { self.root * self.factors(x, y).iter().product::<f64>().sqrt() };
        self.constant + self.x * x + self.y * y + self.xy * xy + root
    }

    pub(crate) fn factors(&self, x: f64, y: f64) -> [f64; 2] {
        let [sigma, tau] = self.blend;
        let (x, y) = (x.max(0.0), y.max(0.0));
        [(1.0 - sigma) * x + sigma * y, tau * x + (1.0 - tau) * y]
    }

    pub(crate) fn of_factors(&self, of_u: f64, of_v: f64) -> Self {
        let [sigma, tau] = self.blend;
        Self::ZERO.x(of_u * (1.0 - sigma) + of_v * tau).y(of_u * sigma + of_v * (1.0 - tau))
    }

    /// The affine piece above this one that uses √(uv) ≤ (α u + v / α) / 2.
    pub(crate) fn tangent(self, alpha: f64) -> Self {
        let plane = self.of_factors(self.root * alpha / 2.0, self.root / alpha / 2.0);
        Self { x: self.x + plane.x, y: self.y + plane.y, root: 0.0, ..self }
    }
}

/// The coefficients of x, y, xy and the square root.
pub fn coefficients(piece: &Piece) -> [f64; 4] {
    [piece.x, piece.y, piece.xy, piece.root]
}

/// The minimum of some pieces: a concave function of x, y and their product.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// Its variables.
    pub support: Support,
    /// At least one piece.
    pub pieces: Vec<Piece>,
}

impl Term {
    /// The minimum of `pieces`.
    pub fn new(support: Support, pieces: impl Into<Vec<Piece>>) -> Self {
        Self { support, pieces: pieces.into() }
    }

    /// The value at unit coordinates x, y and xy.
    pub fn value(&self, coordinates: [f64; 3]) -> f64 {
        self.pieces.iter().map(|piece| piece.value(coordinates)).fold(f64::INFINITY, f64::min)
    }
}

/// The first piece that attains a term's minimum, so that a solver's noise breaks no tie.
pub fn active_piece(term: &Term, coordinates: [f64; 3]) -> Piece {
    let least = term.value(coordinates) + TIGHT_FEASIBILITY;
    term.pieces.iter().copied().find(|piece| piece.value(coordinates) <= least).unwrap_or(term.pieces[0])
}

/// The convex inequality Σ terms ≥ rhs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// Its left-hand side.
    pub terms: Vec<Term>,
    /// Its right-hand side.
    pub rhs: f64,
    /// The row that alone implies it, if there is one. The audit checks such a cut exactly.
    pub source: Option<RowSide>,
    /// The combination of rows that implies it, if it was found on one. The audit checks such a cut too.
    pub derivation: Option<Arc<Derivation>>,
    /// The family that found it, if it did so on behalf of another.
    pub finder: Option<&'static str>,
    /// What its author calls it. It is shown and saved with the cut.
    pub name: Option<Arc<str>>,
    /// Why it holds, if a proof is wanted and it has no `source`.
    pub reason: Option<Box<Reason>>,
    /// Its place in the ledger of a run that writes a proof.
    #[doc(hidden)]
    pub entry: Option<u32>,
}

impl Cut {
    /// A cut that needs several rows, or none.
    pub fn new(terms: Vec<Term>, rhs: f64) -> Self {
        Self { terms, rhs, source: None, derivation: None, finder: None, name: None, reason: None, entry: None }
    }

    /// With its reason, which is only made if the run [wants reasons](Context::wants_reasons).
    pub fn because(self, context: &Context<'_>, reason: impl FnOnce() -> Reason) -> Self {
        if context.wants_reasons { self.with_reason(reason()) } else { self }
    }

    /// With this reason.
    pub fn with_reason(self, reason: Reason) -> Self {
        Self { reason: Some(Box::new(reason)), ..self }
    }

    /// A cut that this one implies, since these terms lie above its own.
    #[doc(hidden)]
    pub fn with_terms(&self, terms: Vec<Term>) -> Self {
        Self { source: self.source, entry: self.entry, ..Self::new(terms, self.rhs) }
    }

    /// The cut sign · variable ≥ least.
    pub fn bound(variable: VarId, sign: f64, least: f64) -> Self {
        Self::new(vec![Term::new(Support::single(Axis::plain(variable)), [Piece::ZERO.x(sign)])], least)
    }

    /// A cut that is valid for one separable row, with terms on the supports of its blocks.
    pub fn from_row(row: &SeparableRow, terms: Vec<Term>, rhs: f64) -> Self {
        Self { source: Some(row.source), ..Self::new(terms, rhs) }
    }

    /// A cut that one side of a row implies, with the bounds and the integrality of its variables.
    /// `sign` is that of [`Row::sides`](bicut_model::Row::sides).
    pub fn from_side(row: RowId, sign: f64, terms: Vec<Term>, rhs: f64) -> Self {
        let side = if sign > 0.0 { Side::Lower } else { Side::Upper };
        Self { source: Some(RowSide::new(row, side, Form::Open)), ..Self::new(terms, rhs) }
    }

    /// By how much a point misses the cut; negative if it has room.
    pub fn violation(&self, point: &Point) -> f64 {
        self.rhs - self.terms.iter().map(|term| term.value(term.support.coordinates(point))).sum::<f64>()
    }

    /// Whether a point misses the cut by enough to make it worth adding.
    pub fn separates(&self, point: &Point) -> bool {
        self.violation(point) > CUT_VIOLATION * self.scale()
    }

    /// The largest absolute coefficient, in which tolerances on the cut are measured.
    pub fn scale(&self) -> f64 {
        pieces(self).flat_map(coefficients).fold(f64::MIN_POSITIVE, |most, a| most.max(a.abs()))
    }

    /// Whether every term is one piece without a square root.
    pub fn is_linear(&self) -> bool {
        self.terms.iter().all(|term| matches!(term.pieces[..], [piece] if piece.root == 0.0))
    }
}

/// The pieces of all terms.
pub fn pieces(cut: &Cut) -> impl Iterator<Item = &Piece> {
    cut.terms.iter().flat_map(|term| &term.pieces)
}

/// A cut and the family that found it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundCut {
    /// The family's name.
    pub family: &'static str,
    /// The cut.
    pub cut: Arc<Cut>,
    /// The round in which it was found, counted from one.
    pub round: usize,
    /// By how much that round's optimum missed it. It is not computed below the root.
    pub violation: f64,
}

impl FoundCut {
    /// See the fields.
    pub fn new(family: &'static str, cut: Cut) -> Self {
        Self { family: cut.finder.unwrap_or(family), cut: Arc::new(cut), round: 1, violation: 0.0 }
    }
}
