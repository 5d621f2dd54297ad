//! The glue between plain traits and the tables of `tenon-abi`. Internal: only the runtime and
//! the expansion of `export!` may use it.

#![allow(missing_docs)]

mod library;
mod message;
mod panics;
mod pieces;
mod wrappers;

pub use crate::parameter::Chosen;
pub use abi_stable;
pub use library::{Listed, entry, library, listing, open_library};
pub use message::{decode, encode, to_reply, unwrap_reply};
pub(crate) use panics::resume;
pub use panics::{catch, record_panics};
pub(crate) use pieces::run_pieces;
pub use tenon_abi as abi;
pub(crate) use wrappers::{Exported, Imported, finite, kind};

#[cfg(test)]
mod tests;
