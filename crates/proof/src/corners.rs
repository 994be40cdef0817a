//! The rule `corners`. A polynomial that is concave in each variable is least at a corner of the box.

use std::collections::{BTreeMap, BTreeSet};

use crate::Checked;
use crate::number::{Number, shortened};
use crate::polynomial::{Monomial, ONE, Polynomial, is_integer};
use crate::ranges::Ranges;

/// A lower bound on a polynomial in the box.
pub fn least(polynomial: &Polynomial, ranges: &mut Ranges<'_>) -> Checked<Number> {
    least_on_unit_box(on_unit_box(polynomial, ranges)?)
}

/// A multilinear function below it, in the coordinates u of x = lower + (upper − lower) u.
fn on_unit_box(polynomial: &Polynomial, ranges: &mut Ranges<'_>) -> Checked<Polynomial> {
    let (mut meanings, mut binaries) = (BTreeMap::from([(0, Polynomial::term(Number::ONE, ONE))]), BTreeSet::new());
    for x in BTreeSet::from_iter(polynomial.0.keys().flat_map(|&Monomial(x, y)| [x, y]).filter(|&x| x > 0)) {
        let [Some(lower), Some(upper)] = ranges.of_variable(x) else {
            return Err(format!("`{}` lacks a bound, so there are no corners", ranges.model.variables()[x - 1].name));
        };
        let width = upper - &lower;
        binaries.extend((width.is_one() && is_integer(ranges.model, Monomial(0, x))).then_some(x));
        let mut meaning = Polynomial::term(lower, ONE);
        meaning.add(width, Monomial(0, x));
        meanings.insert(x, meaning);
    }
    let mut unit = polynomial.substituted(|x| &meanings[&x])?;
    for &x in meanings.keys().skip(1) {
        // 0 ≤ u² ≤ u, and u² = u for a binary.
        let a = unit.take(Monomial(x, x));
        if a < Number::ZERO || binaries.contains(&x) {
            unit.add(a, Monomial(0, x));
        }
    }
    Ok(unit)
}

/// Minimises one variable away at a time. If that is multiplied with two others at most, the minimum is a function of those two,
/// which on their corners is bilinear again.
fn least_on_unit_box(mut function: Polynomial) -> Checked<Number> {
    let mut neighbours: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for (Monomial(x, y), _) in function.terms() {
        neighbours.entry(y).or_default().extend((x > 0).then_some(x));
        if x > 0 {
            neighbours.entry(x).or_default().insert(y);
        }
    }
    let mut pending = Vec::from_iter(neighbours.keys().copied());
    while let Some(z) = pending.pop() {
        let Some(around) = neighbours.get(&z).filter(|around| around.len() <= 2).cloned() else { continue };
        neighbours.remove(&z);
        let (around, slope) = (Vec::from_iter(around), function.take(Monomial(0, z)));
        let changes = Vec::from_iter(around.iter().map(|&x| function.take(Monomial::of(x, z))));
        let least_at = |ones: &[Number]| ones.iter().fold(slope.clone(), |sum, change| sum + change).min(Number::ZERO);
        let at_zero = least_at(&[]);
        let mut of_product = least_at(&changes) - &at_zero;
        for (position, &x) in around.iter().enumerate() {
            let of_x = least_at(&changes[position..=position]) - &at_zero;
            of_product -= &of_x;
            add_at_most(&mut function, of_x, Monomial(0, x));
            let own = neighbours.entry(x).or_default();
            own.remove(&z);
            own.extend(around.iter().filter(|&&y| y != x));
            pending.push(x);
        }
        if let [x, y] = around[..] {
            add_at_most(&mut function, of_product, Monomial::of(x, y));
        }
        add_at_most(&mut function, at_zero, ONE);
    }
    let is_done = neighbours.is_empty();
    is_done.then(|| function.take(ONE)).ok_or("the products are too entangled for `corners`".to_owned())
}

/// On the unit box, a smaller coefficient gives a smaller function.
fn add_at_most(function: &mut Polynomial, coefficient: Number, monomial: Monomial) {
    let sum = shortened(function.take(monomial) + coefficient);
    function.add(sum, monomial);
}
