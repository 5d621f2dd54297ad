//! One case under several methods and meshes.
//!
//! A study is checked as a whole (`plan`) before anything runs. Each run is a `job` in a process of its
//! own (`worker`), whose record serves again while nothing that it depends on has changed (`runner`). A `level`
//! is one run or one `search`, and the levels of a `row` give its `convergence`.

mod conduct;
mod convergence;
mod job;
mod level;
mod plan;
mod problem;
mod row;
mod runner;
mod search;
mod worker;

pub use conduct::{Options, Reuse, conduct, contribute};
pub use job::Job;
pub use plan::Plan;
pub use worker::Worker;
