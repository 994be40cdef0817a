//! An LP holds a square root as a column below some planes. In a sum of its rows, the mean of those planes can stand for the root.
//! Each cut is then linear, and still holds, since a plane lies above the root.

use std::borrow::Cow;
use std::collections::HashMap;

use bicut_separation::{Fact, Piece, Source, SquareRoot, SquareRootKey, Term, pieces};

use crate::writer::Writer;

/// The part of one square root in a sum.
#[derive(Clone, Copy, Default)]
struct Shares {
    /// Its coefficient in the cuts.
    of_cuts: f64,
    /// The multipliers of its planes, and their slopes times those.
    of_planes: f64,
    slopes: [f64; 2],
}

impl Writer<'_> {
    pub fn without_roots<'m>(&self, multiples: &'m [(f64, Fact)]) -> Cow<'m, [(f64, Fact)]> {
        let mut shares: HashMap<SquareRootKey, Shares> = HashMap::new();
        for (multiplier, fact) in multiples {
            match &fact.0 {
                Source::Plane(plane) => {
                    let own = shares.entry(plane.0.key()).or_default();
                    own.of_planes += multiplier;
                    own.slopes = [own.slopes[0] + multiplier * plane.1.x, own.slopes[1] + multiplier * plane.1.y];
                }
                Source::Cut(cut) => {
                    for term in &cut.terms {
                        let Some(root) = SquareRoot::of(&term.support, &term.pieces[0]) else { continue };
                        shares.entry(root.key()).or_default().of_cuts += multiplier * term.pieces[0].root;
                    }
                }
                _ => {}
            }
        }
        if shares.is_empty() {
            return Cow::Borrowed(multiples);
        }
        let linear = |(multiplier, fact): &(f64, Fact)| match &fact.0 {
            Source::Plane(_) => None,
            Source::Cut(cut) if pieces(cut).any(|piece| piece.root != 0.0) => {
                let terms = cut.terms.iter().map(|term| self.linear_term(term, &shares));
                Some((*multiplier, Fact::cut(cut.with_terms(terms.collect()))))
            }
            _ => Some((*multiplier, fact.clone())),
        };
        multiples.iter().filter_map(linear).collect()
    }

    /// Where the planes' multipliers fall short, the column's upper bound makes up the rest.
    fn linear_term(&self, term: &Term, shares: &HashMap<SquareRootKey, Shares>) -> Term {
        let (support, piece) = (term.support, term.pieces[0]);
        let Some(root) = SquareRoot::of(&support, &piece) else { return term.clone() };
        let Shares { of_cuts, of_planes, slopes } = shares[&root.key()];
        let reach = |axis: bicut_model::Axis| (self.range(axis.variable).upper - axis.origin) / axis.span;
        let upper = reach(support.x).max(support.y.map_or(1.0, |(axis, _)| reach(axis)));
        let weight = piece.root / of_cuts.max(of_planes);
        let of_bound = if of_cuts > of_planes && upper.is_finite() { (of_cuts - of_planes) * upper } else { 0.0 };
        let linear = Piece::ZERO.x(piece.x + weight * slopes[0]).y(piece.y + weight * slopes[1]).xy(piece.xy);
        Term::new(support, [linear.constant(piece.constant + weight * of_bound)])
    }
}
