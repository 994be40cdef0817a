//! The second try on a model that has no exact solution. If its data was rounded, it may have one within the tolerance.

use crate::Model;

/// What came of widening a model's rows.
pub enum Retry<T> {
    /// The first widening that served gave this result. The note tells the user of it.
    Served(T, String),
    /// None served. If the last one left a row or a variable in plain conflict, this names it.
    Failed(Option<String>),
}

impl<T> Retry<T> {
    /// The result, if any widening served.
    pub fn result(self) -> Option<T> {
        match self {
            Self::Served(result, _) => Some(result),
            Self::Failed(_) => None,
        }
    }
}

/// Tries the model [widened](Model::widened) for each of some tolerances in turn, until an attempt has a result.
pub fn retry_widened<T>(model: &Model, tolerances: &[f64], mut attempt: impl FnMut(&Model) -> Option<T>) -> Retry<T> {
    let mut conflict = None;
    for &tolerance in tolerances {
        let widened = model.clone().with_tolerance(tolerance).widened();
        if let Some(cause) = widened.conflict() {
            conflict = Some(cause);
        } else if let Some(result) = attempt(&widened) {
            return Retry::Served(result, note(tolerance));
        }
    }
    Retry::Failed(conflict)
}

fn note(tolerance: f64) -> String {
    let room = if tolerance > 0.0 { format!("{tolerance:.1e}") } else { "half of it".to_owned() };
    format!("the model is feasible only to within the tolerance on its rows, so they were widened by {room}")
}
