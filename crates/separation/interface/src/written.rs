//! A cut in the model's own names and coordinates, as data and as text.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use bicut_model::{Axis, Model, Support, VarId};
use serde::Serialize;

use crate::{FoundCut, Piece, SquareRoot};

/// Text shows this many significant digits.
const DIGITS: usize = 6;

/// Text leaves out a coefficient below this share of the largest.
const ROUNDING_NOISE: f64 = 1e-14;

/// The inequality `sum + minima ≥ rhs`, with where it comes from.
#[derive(Clone, Debug, Serialize)]
pub struct WrittenCut<'m> {
    family: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// The row that alone implies it.
    row: Option<&'m str>,
    /// The rows of the sum that it was found on, with their multipliers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rows: Vec<(&'m str, f64)>,
    round: usize,
    violation: f64,
    #[serde(flatten)]
    sum: Sum<'m>,
    /// Each is the least of some sums.
    minima: Vec<Vec<Sum<'m>>>,
    rhs: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
struct Sum<'m> {
    #[serde(flatten)]
    affine: Affine<'m>,
    products: Vec<(&'m str, &'m str, f64)>,
    roots: Vec<Root<'m>>,
}

#[derive(Clone, Debug, Default, Serialize)]
struct Affine<'m> {
    constant: f64,
    linear: Vec<(&'m str, f64)>,
}

/// A multiple of the square root of a product of two factors.
#[derive(Clone, Debug, Serialize)]
struct Root<'m> {
    coefficient: f64,
    factors: [Affine<'m>; 2],
}

fn name(model: &Model, variable: VarId) -> &str {
    &model.variables()[variable.index()].name
}

/// Joins the terms of each key where it first occurs, and drops the zeros.
fn added_up<K: Copy + Eq + Hash>(terms: impl IntoIterator<Item = (K, f64)>) -> Vec<(K, f64)> {
    let (mut sums, mut positions) = (Vec::new(), HashMap::new());
    for (key, coefficient) in terms {
        let position = *positions.entry(key).or_insert_with(|| {
            sums.push((key, 0.0));
            sums.len() - 1
        });
        sums[position].1 += coefficient;
    }
    sums.retain(|term| term.1 != 0.0);
    sums
}

impl<'m> Affine<'m> {
    /// Adds a multiple of a unit coordinate. Without an axis, that is the constant one.
    fn add_axis(&mut self, model: &'m Model, axis: Option<Axis>, coefficient: f64) {
        let Some(axis) = axis else { return self.constant += coefficient };
        self.constant -= coefficient * axis.origin / axis.span;
        self.linear.push((name(model, axis.variable), coefficient / axis.span));
    }

    fn add_piece(&mut self, model: &'m Model, support: &Support, piece: Piece) {
        self.constant += piece.constant;
        self.add_axis(model, Some(support.x), piece.x);
        self.add_axis(model, support.y.map(|(axis, _)| axis), piece.y);
    }

    fn tidy(&mut self) {
        self.linear = added_up(std::mem::take(&mut self.linear));
        self.constant += 0.0;
    }

    fn terms(&self) -> Vec<(f64, String)> {
        self.linear.iter().map(|&(name, coefficient)| (coefficient, name.to_owned())).collect()
    }

    /// As a factor under a square root: a number that can be drawn out, and the text of the rest unless that is one.
    fn as_factor(&self) -> (f64, Option<String>) {
        match self.linear[..] {
            [] if self.constant > 0.0 => (self.constant, None),
            [(name, scale)] if self.constant == 0.0 && scale > 0.0 => (scale, Some(name.to_owned())),
            _ => (1.0, Some(format!("({})", joined(self.terms(), self.constant)))),
        }
    }
}

impl<'m> Sum<'m> {
    fn add_piece(&mut self, model: &'m Model, support: &Support, piece: Piece) {
        self.affine.add_piece(model, support, piece);
        match (support.x, support.y) {
            (x, Some((y, _))) if piece.xy != 0.0 => {
                let weight = piece.xy / (x.span * y.span);
                let names = [x, y].map(|axis| name(model, axis.variable));
                self.products.push((names[0], names[1], weight));
                self.affine.linear.extend([(names[0], -weight * y.origin), (names[1], -weight * x.origin)]);
                self.affine.constant += weight * x.origin * y.origin;
            }
            (x, _) => self.affine.add_axis(model, Some(x), piece.xy),
        }
        if let Some(square_root) = SquareRoot::of(support, &piece) {
            let factors = [square_root.linear(1.0, 0.0), square_root.linear(0.0, 1.0)].map(|piece| {
                let mut factor = Affine::default();
                factor.add_piece(model, support, piece);
                factor.tidy();
                factor
            });
            self.roots.push(Root { coefficient: piece.root, factors });
        }
    }

    fn terms(&self) -> Vec<(f64, String)> {
        let mut terms = self.affine.terms();
        terms.extend(self.products.iter().map(|&(x, y, coefficient)| (coefficient, format!("{x}·{y}"))));
        for Root { coefficient, factors } in &self.roots {
            let [(of_first, first), (of_second, second)] = factors.each_ref().map(Affine::as_factor);
            let factors = Vec::from_iter(first.into_iter().chain(second));
            terms.push((coefficient * (of_first * of_second).sqrt(), format!("√({})", factors.join("·"))));
        }
        terms
    }
}

impl<'m> WrittenCut<'m> {
    /// Undoes the unit coordinates of a cut. That rounds its coefficients.
    pub fn new(model: &'m Model, found: &FoundCut) -> Self {
        let (mut sum, mut minima) = (Sum::default(), Vec::new());
        for term in &found.cut.terms {
            let own_sum = |&piece: &Piece| {
                let mut sum = Sum::default();
                sum.add_piece(model, &term.support, piece);
                sum.affine.tidy();
                sum
            };
            match term.pieces[..] {
                [piece] => sum.add_piece(model, &term.support, piece),
                _ => minima.push(term.pieces.iter().map(own_sum).collect()),
            }
        }
        sum.affine.tidy();
        let products = added_up(sum.products.iter().map(|&(x, y, coefficient)| ((x, y), coefficient)));
        sum.products = products.into_iter().map(|((x, y), coefficient)| (x, y, coefficient)).collect();
        let row_name = |row: bicut_model::RowId| model.rows()[row.index()].name.as_str();
        let multiples = found.cut.derivation.iter().flat_map(|derivation| &derivation.aggregation.multiples);
        Self {
            family: found.family,
            name: found.cut.name.as_deref().map(str::to_owned),
            row: found.cut.source.map(|source| row_name(source.row)),
            rows: multiples.map(|multiple| (row_name(multiple.row), multiple.multiplier)).collect(),
            round: found.round,
            violation: found.violation,
            rhs: found.cut.rhs - std::mem::take(&mut sum.affine.constant),
            sum,
            minima,
        }
    }
}

impl fmt::Display for WrittenCut<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.as_ref().map_or_else(String::new, |name| format!(" `{name}`"));
        write!(out, "{}{name}, round {}", self.family, self.round)?;
        let rows: Vec<&str> = self.row.into_iter().chain(self.rows.iter().map(|row| row.0)).collect();
        if !rows.is_empty() {
            write!(out, ", from {}", rows.join(" and "))?;
        }
        let mut terms = self.sum.terms();
        for sums in &self.minima {
            let mut texts: Vec<String> = sums.iter().map(|sum| joined(sum.terms(), sum.affine.constant)).collect();
            texts.dedup();
            terms.push((1.0, format!("min{{{}}}", texts.join(", "))));
        }
        write!(out, ", violated by {}\n  {} ≥ {}", number(self.violation), joined(terms, 0.0), number(self.rhs))
    }
}

/// A sum as a paper writes it, without factors of one.
fn joined(mut terms: Vec<(f64, String)>, constant: f64) -> String {
    if constant != 0.0 || terms.is_empty() {
        terms.push((constant, String::new()));
    }
    let largest = terms.iter().map(|term| term.0.abs()).fold(0.0, f64::max);
    terms.retain(|term| term.0.abs() >= ROUNDING_NOISE * largest);
    let mut text = String::new();
    for (coefficient, symbol) in terms {
        text += match (text.is_empty(), coefficient < 0.0) {
            (true, true) => "−",
            (true, false) => "",
            (false, true) => " − ",
            (false, false) => " + ",
        };
        let size = number(coefficient.abs());
        text += &match (size.as_str(), symbol.as_str()) {
            (_, "") => size,
            ("1", _) => symbol,
            _ => format!("{size} {symbol}"),
        };
    }
    text
}

fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.*e}", DIGITS - 1).parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs());
    if is_plain { format!("{}", rounded + 0.0) } else { format!("{rounded:e}") }.replace('-', "−")
}
