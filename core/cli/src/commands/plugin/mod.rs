//! `tenon plugin`: from a start to an installed library.

mod install;
mod new;
mod source;
mod starts;
mod test;

pub use install::{install, remove};
pub use new::new;
pub use test::test;
