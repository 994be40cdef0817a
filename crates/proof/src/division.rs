//! The rule `divide`: a bound on a factor from the range of its product.

use crate::number::Number;
use crate::polynomial::Monomial;
use crate::ranges::{End, Ranges};

/// A lower bound on `sign · x`, where x is a factor of a product, if there is one.
pub fn least(ranges: &mut Ranges<'_>, (sign, x): (i8, usize), product: Monomial) -> Option<Number> {
    // The lower end of a monomial's range, or of its negative's.
    let mut lower = |sign: i8, monomial: Monomial| match sign {
        1 => ranges.end(monomial, End::Lower),
        _ => ranges.end(monomial, End::Upper).map(|upper| -upper),
    };
    let (own, y) = (lower(sign, Monomial(0, x)), product.0 + product.1 - x);
    if x == y {
        let outer = lower(-1, product).map(|least| -roots(-least)[1].clone());
        // A lower bound on the square leaves two rays, of which the box must miss the negative one.
        let misses = |square: &Number| own.as_ref().is_some_and(|own| *own >= Number::ZERO || own.sqr() < *square);
        let inner = lower(1, product).filter(misses).map(|square| roots(square)[0].clone());
        return own.max(outer).max(inner);
    }
    let quotients = [1, -1].into_iter().filter_map(|of_y| {
        let smallest = lower(of_y, Monomial(0, y)).filter(|smallest| *smallest >= Number::ZERO)?;
        let least = lower(sign * of_y, product)?;
        if least > Number::ZERO {
            let largest = lower(-of_y, Monomial(0, y)).map(|least| -least).filter(|largest| *largest > Number::ZERO);
            Some(largest.map_or(Number::ZERO, |largest| least / largest))
        } else {
            (smallest > Number::ZERO).then(|| least / smallest)
        }
    });
    own.max(quotients.max())
}

/// A number below √s and one above. For any positive g, the root lies between g and s / g.
fn roots(square: Number) -> [Number; 2] {
    if square <= Number::ZERO {
        return [Number::ZERO; 2];
    }
    let guess = Number::try_from(square.to_f64().value().sqrt().clamp(1e-300, 1e300)).unwrap_or(Number::ONE);
    let mut ends = [square / &guess, guess];
    ends.sort();
    ends
}
