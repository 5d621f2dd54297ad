//! Everything needed to write a Tenon plugin, in plain safe Rust.
//!
//! A component is a struct of [`parameters`] that implements [`Component`]. It builds an object
//! that implements the trait of its kind (see [`kinds`]), and [`export!`] makes it loadable.
//! `tenon plugin new` starts a crate with a working example of any kind.
//!
//! ```
//! use tenon_sdk::prelude::*;
//!
//! /// Moves every node as the first driven node moves.
//! #[parameters]
//! struct Shift {}
//!
//! struct Follower(Option<usize>);
//!
//! impl Component for Shift {
//!     type Kind = dyn Mover;
//!     const NAME: &str = "Shift";
//!
//!     fn build(self, setup: MoverSetup, _: &Host) -> Result<Box<dyn Mover>> {
//!         Ok(Box::new(Follower(setup.driven.first().copied())))
//!     }
//! }
//!
//! impl Instance for Follower {}
//!
//! impl Mover for Follower {
//!     fn displace(&mut self, _time: f64, displacement: &mut [Point]) -> Result<()> {
//!         if let Some(leader) = self.0 {
//!             displacement.fill(displacement[leader]);
//!         }
//!         Ok(())
//!     }
//! }
//!
//! export!(Shift);
//! ```

#![warn(missing_docs)]

extern crate self as tenon_sdk;

#[doc(hidden)]
pub mod boundary;
mod component;
mod curve;
mod declaration;
mod host;
mod instance;
pub mod kinds;
mod parameter;
mod samples;
pub mod scalar;
pub mod split;
mod state;
pub mod voigt;

pub use component::{Component, Description, Kind};
pub use curve::{Curve, Entry};
pub use declaration::{Ability, Circumstance, Declaration, Location, Quantity};
pub use host::Host;
pub use instance::{Answer, Extension, Instance, Question};
pub use parameter::{Boundaries, Choice, Data, Formula, Space, SpaceTime, Time, Variables, by_group};
pub use samples::Samples;
#[doc(hidden)]
pub use state::Rows;
pub use state::{On, Snapshot, State};
pub use tenon_abi::{Error, Fault, Result};
pub use {nalgebra, schemars, serde, sprs};
pub use {tenon_fem as fem, tenon_formula as formula, tenon_mesh as mesh, tenon_remap as remap};

/// Marks a struct or enum as something that a case file can hold.
///
/// Its doc comments become the text of `tenon explain`. A field may carry `#[key(...)]` with
///
/// | option | meaning |
/// |---|---|
/// | `default`, `default = value` | the key may be left out |
/// | `unit = "m"` | its SI unit |
/// | `above`, `below`, `least`, `most` `= number` | its range, or that of each item of a list |
/// | `fewest`, `longest` `= count` | the length of a list |
///
/// The host checks all of that, and works out formulas, before the component sees its parameters.
pub use tenon_sdk_macros::parameters;

/// Makes a whole [`Component`] of a struct that needs no setup and has no state, as most plate elements do.
///
/// The struct holds its [`parameters`], gives it its name, and implements the kind's trait itself.
///
/// ```
/// use tenon_sdk::prelude::*;
///
/// /// Meets the answer halfway.
/// #[component(Accelerator)]
/// struct Halfway {}
///
/// impl Accelerator for Halfway {
///     fn improve(&mut self, guess: &mut [f64], answer: &[f64]) -> Result<()> {
///         guess.iter_mut().zip(answer).for_each(|(guess, answer)| *guess = 0.5 * (*guess + answer));
///         Ok(())
///     }
/// }
///
/// assert_eq!(Halfway::NAME, "Halfway");
/// ```
pub use tenon_sdk_macros::component;

/// The names that nearly every plugin needs.
pub mod prelude {
    pub use crate::kinds::*;
    pub use crate::mesh::{Entity, Mesh, Place, Point, Quadrature, Shape, Site};
    pub use crate::{
        Ability, Boundaries, Choice, Circumstance, Component, Declaration, Error, Formula, Host, Instance,
        Kind,
    };
    pub use crate::{Location, On, Quantity, Result, Samples, Space, State, component, export, parameters};
}
