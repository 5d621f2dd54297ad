//! Ctrl-C and a batch queue's SIGTERM, which ask a run to save itself and stop.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};

/// Whether a run is in its time loop. At any other moment there is nothing to save, and a signal ends the program.
static HEEDED: AtomicBool = AtomicBool::new(false);
static RECEIVED: AtomicI32 = AtomicI32::new(0);

/// The number of the signal that has come, if any. From the first call on, one no longer ends the program.
pub fn received() -> Option<i32> {
    HEEDED.store(true, SeqCst);
    Some(RECEIVED.load(SeqCst)).filter(|&signal| signal != 0)
}

/// `announce` tells the user what comes of a signal.
#[cfg(unix)]
pub fn listen(announce: impl Fn(&str) + Send + 'static) {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    use std::time::{Duration, Instant};
    // Where this fails, signals end the program as they always would, and the last checkpoint stays.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else { return };
    let watch = move || {
        let mut first: Option<Instant> = None;
        // With SIGXFSZ caught, a limit on the size of files is an error like a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            // `timeout` sends its signal twice at once. Only a person who presses Ctrl-C again will not wait.
            if !HEEDED.load(SeqCst)
                || signal == SIGINT && first.is_some_and(|first| first.elapsed() > Duration::from_millis(500))
            {
                announce("Stopped at once. Only between the windows of a transient run can it save itself.");
                drop(signal_hook::low_level::emulate_default_handler(signal));
            } else if first.is_none() {
                first = Some(Instant::now());
                RECEIVED.store(signal, SeqCst);
                announce("Stopping after this window. Ctrl-C again stops at once.");
            }
        }
    };
    drop(std::thread::Builder::new().name("signals".into()).spawn(watch));
}

/// A launcher or a queue signals every rank. The first decides when to stop, and needs the others to save the run.
#[cfg(unix)]
pub fn ignore() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    for signal in [SIGINT, SIGTERM, SIGXFSZ] {
        drop(signal_hook::flag::register(signal, std::sync::Arc::default()));
    }
}

#[cfg(not(unix))]
pub fn ignore() {}

#[cfg(not(unix))]
pub fn listen(_announce: impl Fn(&str) + Send + 'static) {}
