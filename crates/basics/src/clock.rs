//! Deadlines. An interruption makes every one of them pass at once, so that all work ends in good order.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

/// For a signal handler to set.
pub static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Whether the user has asked to stop.
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// The time until a deadline; zero once it has passed.
pub fn time_left(deadline: Instant) -> Duration {
    if is_interrupted() { Duration::ZERO } else { deadline.saturating_duration_since(Instant::now()) }
}

/// Whether work must stop.
pub fn has_passed(deadline: Instant) -> bool {
    time_left(deadline).is_zero()
}

/// The moment some seconds from now.
pub fn after(seconds: f64) -> Instant {
    Instant::now() + Duration::from_secs_f64(seconds)
}

/// A moment after every limit.
pub fn never() -> Instant {
    after(1e8)
}
