//! How large a model file may be. Within these limits, reading it takes under 1 GB, or a little more if all of it is rewritten.

use crate::InputError;

/// The largest model file, before and after unpacking, in bytes.
pub const MAX_MODEL_BYTES: u64 = 128 << 20;

/// The most operators that an expression may nest. Some writers nest a sum once for each of its terms.
pub(crate) const MAX_DEPTH: usize = 100_000;

/// The most work in multiplying out all expressions of a file. A term that is written counts two, plus its degree.
pub(crate) const MAX_EXPANSION: usize = 30_000_000;

/// Something of which a model may have only so many.
#[derive(Clone, Copy)]
pub(crate) enum Counted {
    Variables,
    Rows,
    Terms,
    FunctionTerms,
}

impl Counted {
    pub fn check(self, count: usize, line: usize) -> Result<(), InputError> {
        self.admit(count).map_err(|cause| InputError::at(line, cause))
    }

    pub fn admit(self, count: usize) -> Result<(), String> {
        let (what, most) = match self {
            Self::Variables => ("variables", 1_000_000),
            Self::Rows => ("rows", 1_000_000),
            Self::Terms => ("terms", 10_000_000),
            Self::FunctionTerms => ("terms in the arguments of functions", 2_000_000),
        };
        if count > most {
            return Err(format!("the model is over the limit of {most} {what}"));
        }
        Ok(())
    }
}
