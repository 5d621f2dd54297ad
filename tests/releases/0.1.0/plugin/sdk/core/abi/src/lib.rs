//! What crosses the boundary of a plugin library. Authors use `tenon-sdk` instead.
//!
//! Data that moves every step crosses as slices. Everything else (parameters, meshes,
//! declarations, errors, saved state) crosses as a [`Message`], which can gain keys without
//! changing any layout. A table of methods grows by appending methods that have defaults.

// The code that abi_stable generates trips these lints.
#![allow(non_local_definitions, non_camel_case_types, unsafe_code)]
#![allow(clippy::undocumented_unsafe_blocks)]

mod data;
mod entry;
mod error;
pub mod tables;

pub use data::{Entity, Job, Message, Point, Reply, Rule, Signal, Site};
pub use entry::{ENTRY_SYMBOL, Entry, INTERFACE, Object};
pub use error::{Error, Fault, Result};
