//! The time spent in each component, without that of the components it calls.

use std::cell::RefCell;
use std::time::{Duration, Instant};

thread_local! {
    /// For each call under way, when it began and how long its inner calls have taken.
    static CALLS: RefCell<Vec<(Instant, Duration)>> = const { RefCell::new(Vec::new()) };
}

pub fn enter() {
    CALLS.with_borrow_mut(|calls| calls.push((Instant::now(), Duration::ZERO)));
}

/// Ends the innermost call, and returns its own time.
pub fn leave() -> Duration {
    CALLS.with_borrow_mut(|calls| {
        let Some((began, inner)) = calls.pop() else { return Duration::ZERO };
        let whole = began.elapsed();
        calls.last_mut().into_iter().for_each(|outer| outer.1 += whole);
        whole.saturating_sub(inner)
    })
}

/// Does the runtime's own work on behalf of a component, without charging it.
pub fn aside<T>(work: impl FnOnce() -> T) -> T {
    enter();
    let outcome = work();
    leave();
    outcome
}
