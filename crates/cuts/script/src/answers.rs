//! The cuts in a script's answer.

use std::collections::{BTreeMap, BTreeSet};

use bicut_basics::measures::{self, MeasureError};
use bicut_model::{Axis, Domain, Model, ProductId, Support, VarId};
use bicut_separation::{Cut, Piece, Term, coefficients, pieces};
use serde::Deserialize;
use serde::de::IgnoredAny;

const MAX_CUTS: usize = 100_000;
const MAX_NAME_CHARACTERS: usize = 200;
const MAX_NUMBER: f64 = 1e30;

/// Why an answer cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum Nonsense {
    #[error("it does not have the form {{\"cuts\": [{{\"linear\": [[0, 1.5]], \"rhs\": 1}}]}}: {}", in_plain_words(.0))]
    Unreadable(#[from] serde_json::Error),
    #[error("it holds {0}, and every number must be finite")]
    NotFinite(&'static str),
    #[error("a cut has no `sense` but >=; negate its coefficients and its `rhs`")]
    Sense,
    #[error("the pieces of a `variable` have only `constant`, `x` and `root`")]
    SecondFactor,
    #[error("it has over {MAX_CUTS} cuts")]
    TooManyCuts,
    #[error("there is no {kind} {index}; the model has {count}, counted from zero")]
    NoSuch { kind: &'static str, index: usize, count: usize },
    #[error("a square root needs factors of at least zero, and `{0}` may be negative")]
    NegativeFactor(String),
    #[error("a negative coefficient of a square root makes a cut non-convex")]
    NotConvex,
    #[error("each of `minima` needs `pieces`, and either a `product` or a `variable`")]
    BadMinimum,
    #[error("a cut has none of `linear`, `products`, `new_products`, `roots` and `minima`")]
    NoTerms,
    #[error("a cut has a term that can pass {MAX_NUMBER:e}")]
    TooLarge,
    #[error("a product that the model lacks needs factors with bounds, and `{0}` has none")]
    UnboundedFactor(String),
    #[error(transparent)]
    Measure(#[from] MeasureError),
}

fn in_plain_words(error: &serde_json::Error) -> String {
    error.to_string().replace("usize", "an index").replace("f64", "a number")
}

/// Keys that this version does not know.
type Others = BTreeMap<String, IgnoredAny>;

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Answer {
    cuts: Vec<GivenCut>,
    measures: Option<serde_json::Value>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct GivenCut {
    linear: Option<Vec<(usize, f64)>>,
    products: Option<Vec<(usize, f64)>>,
    /// Multiples of any products, by their factors.
    new_products: Option<Vec<(usize, usize, f64)>>,
    name: Option<serde_json::Value>,
    /// Multiples of √(xy), by product.
    roots: Option<Vec<(usize, f64)>>,
    minima: Option<Vec<Minimum>>,
    #[serde(default)]
    constant: f64,
    rhs: f64,
    sense: Option<String>,
    #[serde(flatten)]
    others: Others,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Minimum {
    product: Option<usize>,
    variable: Option<usize>,
    pieces: Vec<GivenPiece>,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an object")]
struct GivenPiece {
    constant: f64,
    x: f64,
    y: f64,
    xy: f64,
    root: f64,
    #[serde(flatten)]
    others: Others,
}

pub struct Reader<'m> {
    pub model: &'m Model,
    pub domain: &'m Domain,
    pub first_domain: &'m Domain,
}

/// The start of a name, as text that is safe in a terminal.
fn printable(name: &str) -> String {
    name.chars()
        .take(MAX_NAME_CHARACTERS)
        .map(|character| if character.is_control() { ' ' } else { character })
        .collect()
}

/// An engine wants each index once.
fn added_up<K: Ord>(terms: Option<Vec<(K, f64)>>) -> impl Iterator<Item = (K, f64)> {
    let mut sums = BTreeMap::new();
    for (index, coefficient) in terms.unwrap_or_default() {
        *sums.entry(index).or_insert(0.0) += coefficient;
    }
    sums.into_iter()
}

impl Reader<'_> {
    /// Adds the keys that it ignores to `ignored`, and takes in the measures.
    pub fn cuts(
        &self,
        line: &[u8],
        ignored: &mut BTreeSet<String>,
        own_measures: &mut BTreeMap<&'static str, f64>,
    ) -> Result<Vec<Cut>, Nonsense> {
        let has_word = |word: &&str| line.windows(word.len()).any(|window| window == word.as_bytes());
        let answer: Answer =
            serde_json::from_slice(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)).map_err(|error| {
                ["NaN", "Infinity"].into_iter().find(has_word).map_or(error.into(), Nonsense::NotFinite)
            })?;
        if answer.cuts.len() > MAX_CUTS {
            return Err(Nonsense::TooManyCuts);
        }
        measures::take_in(own_measures, answer.measures.as_ref())?;
        for cut in &answer.cuts {
            let pieces = cut.minima.iter().flatten().flat_map(|minimum| &minimum.pieces);
            ignored.extend(cut.others.keys().chain(pieces.flat_map(|piece| piece.others.keys())).cloned());
        }
        let mut cuts = answer.cuts.into_iter().map(|given| self.cut(given)).collect::<Result<Vec<_>, _>>()?;
        // 0 ≥ rhs says nothing where it holds.
        cuts.retain(|cut| !cut.terms.is_empty() || cut.rhs > 0.0);
        Ok(cuts)
    }

    fn cut(&self, given: GivenCut) -> Result<Cut, Nonsense> {
        let GivenCut { linear, products, new_products, name, roots, minima, constant, rhs, sense, .. } = given;
        if sense.is_some_and(|sense| sense != ">=") {
            return Err(Nonsense::Sense);
        }
        let rhs = rhs - constant;
        if linear.is_none() && products.is_none() && new_products.is_none() && roots.is_none() && minima.is_none() {
            return Err(Nonsense::NoTerms);
        }
        let (zero, mut terms) = (GivenPiece::default, Vec::new());
        for (index, x) in added_up(linear) {
            terms.push(self.term(self.variable(index)?, &[GivenPiece { x, ..zero() }])?);
        }
        let mut by_factors =
            Vec::from_iter(new_products.into_iter().flatten().map(|(x, y, a)| ((x.min(y), x.max(y)), a)));
        for (index, a) in products.into_iter().flatten() {
            self.product(index)?;
            let (x, y) = self.model.products()[index];
            by_factors.push(((x.index(), y.index()), a));
        }
        for (factors, xy) in added_up(Some(by_factors)) {
            terms.push(self.term(self.product_of(factors)?, &[GivenPiece { xy, ..zero() }])?);
        }
        for (index, root) in added_up(roots) {
            terms.push(self.term(self.product(index)?, &[GivenPiece { root, ..zero() }])?);
        }
        terms.retain(|term| term.pieces[0] != Piece::ZERO);
        for minimum in minima.unwrap_or_default() {
            let support = match (minimum.product, minimum.variable, minimum.pieces.is_empty()) {
                (Some(index), None, false) => self.product(index)?,
                (None, Some(index), false) => self.variable(index)?,
                _ => return Err(Nonsense::BadMinimum),
            };
            terms.push(self.term(support, &minimum.pieces)?);
        }
        let mut cut = Cut::new(terms, rhs);
        cut.name = name.map(|name| printable(&name.as_str().map_or_else(|| name.to_string(), str::to_owned)).into());
        let numbers = pieces(&cut).flat_map(|piece| coefficients(piece).into_iter().chain([piece.constant]));
        if numbers.chain([rhs]).any(|number| number.abs() > MAX_NUMBER) {
            return Err(Nonsense::TooLarge);
        }
        Ok(cut)
    }

    fn variable(&self, index: usize) -> Result<Support, Nonsense> {
        let count = self.model.variables().len();
        let support = (index < count).then(|| Support::single(Axis::plain(VarId::new(index))));
        support.ok_or(Nonsense::NoSuch { kind: "variable", index, count })
    }

    fn product(&self, index: usize) -> Result<Support, Nonsense> {
        let count = self.model.products().len();
        let support = (index < count).then(|| Support::plain_pair(self.model, ProductId::new(index)));
        support.ok_or(Nonsense::NoSuch { kind: "product", index, count })
    }

    /// The model's own product of two variables, or else a new one.
    fn product_of(&self, (x, y): (usize, usize)) -> Result<Support, Nonsense> {
        let (x, y) = (self.variable(x)?.x, self.variable(y)?.x);
        let product = self.model.product_of(x.variable, y.variable);
        let is_open =
            |axis: &Axis| product == ProductId::NEW && !self.domain.variables[axis.variable.index()].is_bounded();
        match [x, y].into_iter().find(is_open) {
            Some(axis) => Err(Nonsense::UnboundedFactor(self.model.variables()[axis.variable.index()].name.clone())),
            None => Ok(Support::product(x, y, product)),
        }
    }

    /// The factors of a square root get the unit of their size, in which its tangents are well scaled.
    fn term(&self, mut support: Support, given: &[GivenPiece]) -> Result<Term, Nonsense> {
        if given.iter().any(|piece| piece.root < 0.0) {
            return Err(Nonsense::NotConvex);
        }
        if support.y.is_none() && given.iter().any(|piece| piece.y != 0.0 || piece.xy != 0.0) {
            return Err(Nonsense::SecondFactor);
        }
        let has_root = given.iter().any(|piece| piece.root > 0.0);
        for axis in [Some(&mut support.x), support.y.as_mut().map(|(axis, _)| axis)].into_iter().flatten() {
            let index = axis.variable.index();
            if has_root && self.domain.variables[index].lower < 0.0 {
                return Err(Nonsense::NegativeFactor(self.model.variables()[index].name.clone()));
            }
            let bounds = self.first_domain.variables[index];
            if has_root && bounds.magnitude().is_normal() {
                // A power of four, so that neither a coefficient nor its square root is rounded.
                axis.span = 4f64.powi((bounds.magnitude().log2() / 2.0).ceil() as i32);
                axis.unbounded = bounds.lower < 0.0;
            }
        }
        let (of_x, of_y) = (support.x.span, support.y.map_or(1.0, |(axis, _)| axis.span));
        let scaled = given.iter().map(|piece| {
            let affine = Piece::ZERO.constant(piece.constant).x(piece.x * of_x).y(piece.y * of_y);
            affine.xy(piece.xy * of_x * of_y).root(piece.root * (of_x * of_y).sqrt())
        });
        Ok(Term::new(support, Vec::from_iter(scaled)))
    }
}
