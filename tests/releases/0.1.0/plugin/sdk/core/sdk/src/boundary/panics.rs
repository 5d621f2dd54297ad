//! A panic must not cross the boundary, where it would end the process.

use crate::{Error, Result};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

thread_local! {
    static LAST_PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Makes this library's panics silent, and has them leave their place for [`catch`].
pub fn record_panics() {
    std::panic::set_hook(Box::new(|panic| LAST_PLACE.set(panic.location().map(ToString::to_string))));
}

/// Runs `work`, and turns a panic into an error.
pub fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let payload = match payload.downcast::<Error>() {
            Ok(error) => return Err(*error),
            Err(payload) => payload,
        };
        let text =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        let place = LAST_PLACE.take().map(|place| format!(" ({place})")).unwrap_or_default();
        Err(Error::bug(format!("the code panicked: {}{place}", text.unwrap_or("no message")))
            .help("this is a bug in that code, not in the case: send its authors this message and the case"))
    })
}

/// Leaves for the nearest [`catch`], with an error from another thread or rank.
pub(crate) fn resume(error: Error) -> ! {
    resume_unwind(Box::new(error))
}
