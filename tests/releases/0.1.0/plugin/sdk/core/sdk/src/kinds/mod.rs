//! The kinds of component. Each file has the trait, its setup, and then its two adapters.

mod accelerator;
mod communicator;
mod coupler;
mod dense;
pub mod equilibrium;
mod field_solver;
mod linear_solver;
mod mapper;
mod material;
mod mover;
mod plate_element;
mod plate_point;
mod smooth;

pub use accelerator::{Accelerator, AcceleratorSetup};
pub use communicator::{Communicator, CommunicatorSetup};
pub use coupler::{Coupler, CouplerSetup, Link, Participants};
pub use field_solver::{FieldSetup, FieldSolver, Inlet, sample_cells, sample_nodes};
pub use linear_solver::{LinearSolver, NegativeEigenvalues, Pattern, Smoothness};
pub use mapper::{Mapper, MapperSetup};
pub use material::{COMPONENTS, Material, MaterialLayout, MaterialPoints, MaterialSetup, Voigt};
pub use mover::{Mover, MoverSetup, Pose, Sliding};
pub use plate_element::{Operators, PlateElement, PlateLayout, PlateSetup, PlateUnknown, Rows};
pub use plate_point::{PlatePoint, ShapeFunction};
pub use smooth::Smooth;

/// The error of a method that was declared, but left at its default.
fn lacking(what: &str) -> crate::Error {
    crate::Error::bug(format!("the component cannot {what}, although it declares that it can"))
        .help("this is a bug in its plugin: implement the method, or change the declaration")
}
