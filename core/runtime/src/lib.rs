//! The plugin registry, fields, the time loop and results. It knows kinds of component, and no method.

mod checkpoint;
mod clock;
mod cost;
mod crew;
mod digest;
mod exchange;
mod field;
mod host;
mod loading;
mod motion;
mod ranks;
mod registry;
mod relay;
mod results;
mod run;
mod schedule;
mod simulation;
mod trial;
mod work;

pub use digest::{file_sha256, sha256};
pub use loading::Refusal;
pub use ranks::Team;
pub use registry::{Deferred, Entry, Provide, Registry, SearchPlace};
pub use run::{Destination, Observer, Outcome, Request, check, run, unwritten, verdict};
pub use trial::{Trial, Unwatched, bare_host};
