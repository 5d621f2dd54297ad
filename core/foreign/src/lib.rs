//! Plugins in C, C++ and Fortran. What a library offers through `include/tenon.h` is wrapped in the
//! SDK's traits, so that the rest of Tenon cannot tell it from a plugin in Rust.

// This whole crate is a library boundary.
#![allow(unsafe_code)]

mod call;
mod element;
mod header;
mod intake;
mod keys;
mod offer;
mod services;
mod solver;

pub use header::EntryPoint;

use call::Call;
use tenon_sdk::Result;
use tenon_sdk::boundary::abi::tables::LibraryObject;
use tenon_sdk::boundary::{Listed, library};

/// The name of the entry point, before the generation of the header.
pub const ENTRY_STEM: &str = "tenon_c_plugin_v";

/// The generation of the header. An entry point of another has another name.
pub const GENERATION: u32 = 1;

/// Has a library offer its components.
///
/// # Safety
/// `entry` must keep to the header, and its library must never be unloaded.
pub unsafe fn open(entry: EntryPoint) -> Result<LibraryObject> {
    let mut offers = Vec::new();
    // SAFETY: as the caller promises.
    Call::offering(&mut offers).make(|call| unsafe { entry(call) })?;
    offers.iter().try_for_each(offer::Offer::check)?;
    Ok(library(offers.into_iter().map(|offer| Box::new(offer) as Box<dyn Listed>).collect()))
}
