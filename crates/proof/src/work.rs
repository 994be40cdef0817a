//! The limits that keep a hostile proof from taking all time and memory. No conclusion rests on them.

use crate::Checked;
use crate::number::bits;
use crate::polynomial::Polynomial;

/// A unit of work is one operation on short numbers. A proof may ask for this many, and for more with each of its bytes.
const FREE_WORK: usize = 20_000_000;
const WORK_OF_A_BYTE: usize = 500;
/// The terms of all facts, which take about 100 bytes each.
const MAX_TERMS: usize = 20_000_000;

pub struct Work {
    left: usize,
    terms: usize,
}

impl Work {
    pub fn for_bytes(bytes: usize) -> Self {
        Self { left: FREE_WORK.saturating_add(bytes.saturating_mul(WORK_OF_A_BYTE)), terms: 0 }
    }

    pub fn spend(&mut self, work: usize) -> Checked<()> {
        self.left = self.left.checked_sub(work).ok_or("the proof asks for too much work for its length")?;
        Ok(())
    }

    /// Pays for using each term of a polynomial some times.
    pub fn spend_on(&mut self, polynomial: &Polynomial, times: usize) -> Checked<()> {
        let work: usize = polynomial.0.values().map(|coefficient| 1 + (bits(coefficient) / 256).pow(2)).sum();
        self.spend((1 + work).saturating_mul(times))
    }

    /// Pays for the product of two polynomials.
    pub fn spend_on_product(&mut self, first: &Polynomial, second: &Polynomial) -> Checked<()> {
        self.has_room(first.0.len().saturating_mul(second.0.len()))?;
        self.spend_on(first, second.0.len())?;
        self.spend_on(second, first.0.len())
    }

    pub fn has_room(&self, terms: usize) -> Checked<()> {
        let fits = self.terms.saturating_add(terms) <= MAX_TERMS;
        fits.then_some(()).ok_or_else(|| format!("the proof's facts have over {MAX_TERMS} terms"))
    }

    pub fn store(&mut self, fact: &Polynomial) -> Checked<()> {
        self.has_room(fact.0.len())?;
        self.terms += fact.0.len();
        self.spend_on(fact, 1)
    }

    pub fn release(&mut self, fact: &Polynomial) {
        self.terms -= fact.0.len();
    }
}
