//! Lends a closure to the host's threads.

#![allow(unsafe_code)]

use super::panics::{catch, resume};
use crate::Error;
use std::sync::OnceLock;
use tenon_abi::Job;
use tenon_abi::tables::HostObject;

struct Shared<T, F> {
    items: *mut T,
    work: F,
    panic: OnceLock<Error>,
}

extern "C" fn piece<T, F: Fn(&mut T)>(context: usize, index: usize) -> bool {
    // SAFETY: `run_pieces` keeps the context and the items alive until the host returns, and the
    // host runs each index below the count at most once, so no item is borrowed twice.
    let (shared, item) = unsafe {
        let shared = &*(context as *const Shared<T, F>);
        (shared, &mut *shared.items.add(index))
    };
    let outcome = catch(|| {
        (shared.work)(item);
        Ok(())
    });
    outcome.map_err(|panic| shared.panic.set(panic)).is_ok()
}

pub fn run_pieces<T: Send, F: Fn(&mut T) + Sync>(host: &HostObject, items: &mut [T], work: F) {
    let count = items.len();
    let shared = Shared { items: items.as_mut_ptr(), work, panic: OnceLock::new() };
    host.run(count, Job { context: &raw const shared as usize, call: piece::<T, F> });
    if let Some(panic) = shared.panic.into_inner() {
        resume(panic);
    }
}
