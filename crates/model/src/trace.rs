//! What propagation did, step by step, so that a proof can repeat it.

use crate::{Domain, Interval, Model, ProductId, Propagator, RowId, ellipsoid};

/// Why a range has shrunk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// A row's side with this sign, and the ranges of its other terms.
    Row(RowId, f64),
    /// That side is convex in its unbounded factors.
    Ellipsoid(RowId, f64),
    /// The ranges of a product's factors.
    Factors,
    /// The range of a product, and that of its other factor.
    Product(ProductId),
}

/// sign · atom ≥ least. *Atoms* number the variables, and then the products.
#[derive(Clone, Copy, Debug)]
pub struct Tightening {
    /// The atom.
    pub atom: usize,
    /// 1 or −1.
    pub sign: f64,
    /// The new bound.
    pub least: f64,
    /// Where it comes from.
    pub cause: Cause,
}

/// Why no point is left.
#[derive(Clone, Copy, Debug)]
pub enum Conflict {
    /// A row's side with this sign cannot be met.
    Row(RowId, f64),
    /// The range of an atom is empty.
    Range(usize),
}

/// The steps of one propagation.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// In their order.
    pub tightenings: Vec<Tightening>,
    /// How it ended, unless the box still has a point.
    pub conflict: Option<Conflict>,
}

impl Trace {
    /// That of all rules on a box.
    pub fn of(model: &Model, mut domain: Domain) -> Self {
        let mut propagator = Propagator::new(model);
        propagator.trace = Some(Self::default());
        propagator.tighten_with_ellipsoids(&mut domain);
        propagator.trace.unwrap_or_default()
    }

    pub(crate) fn note(&mut self, atom: usize, [old, new]: [Interval; 2], cause: Cause) {
        for sign in [1.0, -1.0] {
            let least = new.scaled(sign).lower;
            self.tightenings.extend((least > old.scaled(sign).lower).then_some(Tightening {
                atom,
                sign,
                least,
                cause,
            }));
        }
    }
}

impl Propagator<'_> {
    /// As `tighten_all`, and again if a convex row bounds its factors.
    pub(crate) fn tighten_with_ellipsoids(&mut self, domain: &mut Domain) -> bool {
        self.tighten_all(domain)
            && (!ellipsoid::bound_variables(self.model, &mut domain.variables, self.trace.as_mut())
                || self.tighten_all(domain))
    }

    /// The trace of `tighten_from`.
    #[doc(hidden)]
    pub fn trace_from(&mut self, domain: &mut Domain, changed: crate::VarId, visits: usize) -> Trace {
        self.trace = Some(Trace::default());
        self.tighten_from(domain, changed, visits);
        self.trace.take().unwrap_or_default()
    }
}
