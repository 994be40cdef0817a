//! How a family says why a cut holds, so that a proof can be written.

use std::sync::Arc;

use bicut_model::{Interval, RowId, SeparableRow, Side};

use crate::{Cut, Piece, SquareRoot};

/// Facts, each with a multiplier of at least zero. One with zero is derived all the same, so a bound can narrow the box.
pub type Multiples = Vec<(f64, Fact)>;

/// Why a linear cut holds. Rounding errors in it do no harm: the checker takes them off the right-hand side.
///
/// A cut from one row needs none, and neither does one that holds on the box of two variables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reason {
    /// The cut less these multiples is at least zero, with each term at its worst in the box, in the model's coordinates or in unit ones.
    Sum(Multiples),
    /// The cut less these multiples is at least zero at each corner of the box. Its products may form trees and cycles.
    Corners(Multiples),
    /// The cut holds wherever this one does, by the rule for one row. Each term of the cut is on the variables of a term of that.
    Row(Box<Cut>),
    /// The cut is a `Sum` in each of two cases. The second supposes that the first one's supposition fails or is tight.
    Split(Box<[Case; 2]>),
}

/// One case of a [`Reason::Split`]. If it supposes a bound on a variable, it may use what propagation makes of that.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// A linear cut that is taken as given.
    pub supposition: Fact,
    /// They may use the supposition.
    pub multiples: Multiples,
}

impl Case {
    /// See the fields.
    pub fn new(supposition: Fact, multiples: Multiples) -> Self {
        Self { supposition, multiples }
    }
}

/// An inequality that a reason builds on. It is cheap to clone.
#[derive(Clone)]
pub struct Fact(#[doc(hidden)] pub Source);

#[doc(hidden)]
#[derive(Clone)]
pub enum Source {
    Row(RowId, f64),
    /// With one piece in each term. A square root in it is an LP's column, which lies below some planes.
    Cut(Arc<Cut>),
    Lemma(Arc<Cut>),
    Plane(Arc<(SquareRoot, Piece)>),
    Product(Arc<[Fact; 2]>),
    Squares(Arc<[Cut]>),
}

impl Fact {
    /// One side of a row of the model. `sign` is that of [`Row::sides`](bicut_model::Row::sides).
    pub fn row(row: RowId, sign: f64) -> Self {
        Self(Source::Row(row, sign))
    }

    /// The multiple of a side that a separable row is made of.
    pub fn separable(row: &SeparableRow) -> (f64, Self) {
        (1.0 / row.scale, Self::row(row.source.row, if row.source.side == Side::Lower { 1.0 } else { -1.0 }))
    }

    /// A linear cut, which may have a reason of its own.
    pub fn cut(cut: impl Into<Arc<Cut>>) -> Self {
        Self(Source::Cut(cut.into()))
    }

    /// As [`cut`](Self::cut), for one that rests on no case around it. A proof derives it once for all cuts that use it.
    pub fn lemma(cut: Cut) -> Self {
        Self(Source::Lemma(Arc::new(cut)))
    }

    /// The product of two facts that have no products.
    pub fn product(first: Self, second: Self) -> Self {
        Self(Source::Product(Arc::new([first, second])))
    }

    /// The sum of the squares of some cuts' left sides less their right sides. They have no products, and need not hold.
    pub fn squares(roots: Vec<Cut>) -> Self {
        Self(Source::Squares(roots.into()))
    }

    /// For the fact of an LP's row with these bounds: the side that a multiplier's sign picks, unless the row lacks it.
    #[doc(hidden)]
    pub fn multiple(&self, bounds: Interval, multiplier: f64) -> Option<(f64, Self)> {
        let side = || match self.0 {
            Source::Row(row, _) => Self::row(row, multiplier.signum()),
            _ => self.clone(),
        };
        let end = if multiplier > 0.0 { bounds.lower } else { bounds.upper };
        (multiplier != 0.0 && end.is_finite()).then(|| (multiplier.abs(), side()))
    }
}

/// Facts are equal if one is a clone of the other, since to compare their reasons could take for ever.
impl PartialEq for Fact {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Source::Row(row, sign), Source::Row(other, its_sign)) => (row, sign) == (other, its_sign),
            (Source::Cut(own), Source::Cut(other)) | (Source::Lemma(own), Source::Lemma(other)) => {
                Arc::ptr_eq(own, other)
            }
            (Source::Plane(own), Source::Plane(other)) => Arc::ptr_eq(own, other),
            (Source::Product(own), Source::Product(other)) => Arc::ptr_eq(own, other),
            (Source::Squares(own), Source::Squares(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl std::fmt::Debug for Fact {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Fact").finish_non_exhaustive()
    }
}
