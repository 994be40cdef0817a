//! Mixed-integer rounding that no rounding error can make invalid (after Cook, Dash, Fukasawa and Goycoolea,
//! Numerically safe Gomory mixed-integer cuts).
//!
//! Each quantity and each row is measured by its distance t ≥ 0 from its nearer bound. The combination of the rows
//! is then Σ c t = β. Since no t is negative, each c may be rounded up and β down.

use std::collections::BTreeMap;

use bicut_basics::decimal::enclosure;
use bicut_basics::rounding::{add_down, add_up, mul_down, mul_up};
use bicut_basics::tolerance::TIGHT_FEASIBILITY;
use bicut_model::{Interval, Point};
use bicut_separation::{Context, Cut, LpRow, Piece, Quantity, Term};

use crate::quantities::{Quantities, whole};
use crate::reason::reason;

/// Nearer to a whole number, β gives a cut that mostly reflects the errors of the data.
pub const MIN_FRACTION: f64 = 0.01;
/// A term that can change the cut by less than this share of the largest is replaced by its bound.
const NEGLIGIBLE: f64 = 1e-8;
const MIN_EFFICACY: f64 = 1e-5;
/// A longer cut slows the LP down by more than it gains.
const MAX_TERMS: usize = 1000;

pub struct Rounded {
    pub cut: Cut,
    pub efficacy: f64,
}

/// t = sign · (Σ terms − end) ≥ 0, with its coefficient in the combination.
pub struct Distance {
    pub terms: Vec<(Quantity, f64)>,
    pub sign: f64,
    pub end: f64,
    pub is_integer: bool,
    pub coefficient: f64,
    /// Its position in the combination, if it is a row's.
    pub row: Option<usize>,
}

/// The end of some bounds that is nearer to a value, with the sign of the way inward.
fn nearer_end(bounds: Interval, value: f64) -> Option<(f64, f64)> {
    let nearer = if value - bounds.lower <= bounds.upper - value { (bounds.lower, 1.0) } else { (bounds.upper, -1.0) };
    nearer.0.is_finite().then_some(nearer)
}

/// The rounding cut of a combination of rows, if it removes the point.
pub fn round(combination: &[(f64, &LpRow)], quantities: &Quantities, context: &Context<'_>) -> Option<Rounded> {
    let (distances, beta) = as_distances(combination, quantities, context.point)?;
    let fraction = add_down(beta, -beta.floor());
    if !(MIN_FRACTION..=1.0 - MIN_FRACTION).contains(&fraction) || beta.abs() > 1e9 {
        return None;
    }
    let (mut sums, mut rhs) = (BTreeMap::new(), mul_down(fraction, beta.ceil()));
    for &Distance { ref terms, sign, end, is_integer, coefficient: c, .. } in &distances {
        let of_integer = add_up(mul_up(fraction, c.floor()), add_up(c, -c.floor()).min(fraction));
        let rounded = sign * if is_integer { of_integer } else { c.max(0.0) };
        rhs = add_down(rhs, mul_down(rounded, end));
        add_multiple(&mut sums, terms, rounded);
    }
    let Rounded { cut, efficacy } = as_cut(sums, rhs, quantities, context.point)?;
    Some(Rounded { cut: cut.because(context, || reason(combination, &distances, beta, quantities)), efficacy })
}

fn add_multiple(sums: &mut BTreeMap<Quantity, Interval>, terms: &[(Quantity, f64)], multiplier: f64) {
    for &(quantity, a) in terms.iter().filter(|_| multiplier != 0.0) {
        let sum = sums.entry(quantity).or_insert(Interval::point(0.0));
        *sum = sum.plus(enclosure(a).scaled(multiplier));
    }
}

/// The distances and the β of Σ c t ≥ β.
fn as_distances(combination: &[(f64, &LpRow)], quantities: &Quantities, point: &Point) -> Option<(Vec<Distance>, f64)> {
    let (mut distances, mut sums, mut beta) = (Vec::new(), BTreeMap::new(), 0.0);
    for (position, &(multiplier, row)) in combination.iter().enumerate() {
        let is_integer = row.terms.iter().all(|&(quantity, a)| quantities.is_integer(quantity) && a.fract() == 0.0);
        let bounds = if is_integer { whole(row.bounds) } else { row.bounds };
        let activity = row.terms.iter().map(|&(quantity, a)| a * quantities.value(quantity, point)).sum();
        let (end, sign) = nearer_end(bounds, activity)?;
        add_multiple(&mut sums, &row.terms, multiplier);
        // A solution may miss the row a little, and should still meet the cut.
        let miss = if is_integer { 0.0 } else { TIGHT_FEASIBILITY * multiplier.abs() * end.abs().max(1.0) };
        let data_error: f64 = row.terms.iter().map(|&(quantity, a)| a.abs() * quantities.bound_error(quantity)).sum();
        beta = add_down(beta, add_down(mul_down(multiplier, end), -miss - multiplier.abs() * data_error));
        if bounds.lower != bounds.upper {
            distances.push(Distance {
                terms: row.terms.clone(),
                sign,
                end,
                is_integer,
                coefficient: -sign * multiplier,
                row: Some(position),
            });
        }
    }
    for (quantity, sum) in sums.into_iter().filter(|(_, sum)| *sum != Interval::point(0.0)) {
        let bounds = quantities.bounds(quantity);
        let (end, sign) = nearer_end(bounds, quantities.value(quantity, point))?;
        beta = add_down(beta, -sum.scaled(end).upper);
        if bounds.lower != bounds.upper {
            let (is_integer, coefficient) = (quantities.is_integer(quantity), sum.scaled(sign).upper);
            distances.push(Distance { terms: vec![(quantity, 1.0)], sign, end, is_integer, coefficient, row: None });
        }
    }
    Some((distances, beta))
}

/// Picks one number for each coefficient, and takes what that can change on the box off the right-hand side.
fn as_cut(sums: BTreeMap<Quantity, Interval>, mut rhs: f64, quantities: &Quantities, point: &Point) -> Option<Rounded> {
    let reach = |quantity: Quantity, sum: Interval| {
        let (width, value) = (quantities.bounds(quantity).width(), quantities.value(quantity, point));
        sum.magnitude() * if width.is_finite() { width } else { value.abs().max(1.0) }
    };
    let largest = sums.iter().map(|(&quantity, &sum)| reach(quantity, sum)).fold(0.0, f64::max).min(1.0);
    let (mut terms, mut norm) = (Vec::new(), 0f64);
    for (quantity, sum) in sums {
        let bounds = quantities.bounds(quantity);
        let loss = |a: f64| sum.plus(Interval::point(-a)).times(bounds).upper;
        let is_negligible = reach(quantity, sum) <= NEGLIGIBLE * largest;
        let a =
            [0.0, sum.upper, sum.lower].into_iter().skip(usize::from(!is_negligible)).find(|&a| loss(a).is_finite())?;
        rhs = add_down(rhs, -loss(a));
        if a != 0.0 {
            norm = norm.hypot(if quantities.is_integer(quantity) {
                a
            } else {
                reach(quantity, sum).min(a.abs() * quantities.value(quantity, point).abs().max(1.0))
            });
            terms.push(Term::new(quantities.support(quantity), [Piece::ZERO.xy(a)]));
        }
    }
    let cut = Cut::new(terms, rhs);
    let efficacy = cut.violation(point) / norm;
    (efficacy > MIN_EFFICACY && (1..=MAX_TERMS).contains(&cut.terms.len())).then_some(Rounded { cut, efficacy })
}
