//! Parameters that are more than plain data. Each marks its schema with a keyword for the host.

mod boundaries;
mod choice;
mod data;
mod formula;
mod groups;

pub use boundaries::Boundaries;
pub use choice::{Choice, Chosen};
pub use data::Data;
pub use formula::{Formula, Space, SpaceTime, Time, Variables};
pub use groups::by_group;
