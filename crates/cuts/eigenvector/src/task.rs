//! A long computation that is done once, unless a limit on work cuts it short.

use bicut_separation::Context;

/// It is tried again once the limit is this multiple of the work that was too little.
const GROWTH: u64 = 3;

pub struct Task<T> {
    input: Option<T>,
    too_little: u64,
}

impl<T> Task<T> {
    pub fn new(input: Option<T>) -> Self {
        Self { input, too_little: 0 }
    }

    /// `None` if it is done, or if it waits for a longer turn.
    pub fn attempt<R>(&mut self, context: &Context<'_>, compute: impl FnOnce(&T) -> Option<R>) -> Option<R> {
        let input = self.input.take_if(|_| context.work_limit >= GROWTH * self.too_little)?;
        let result = compute(&input);
        if context.is_out_of_time() {
            (self.input, self.too_little) = (Some(input), context.work());
        }
        result
    }
}
