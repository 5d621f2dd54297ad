//! The two solvers as components: what they give and take.

use crate::element::Elements;
use crate::loads::FACES;
use crate::parameters::{Analysis, Plate, PlateDifferences};
use crate::solver::Solver;
use tenon_sdk::prelude::*;

impl Component for Plate {
    type Kind = dyn FieldSolver;
    const NAME: &str = "Plate";

    fn declare() -> Declaration {
        declare()
    }

    fn amend(&self, declaration: Declaration) -> Declaration {
        amend(declaration, &self.analysis)
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        let elements = Elements::new(&self.element, setup.mesh, host)?;
        Ok(Box::new(Solver::new(self.into(), elements, setup.transient, host)?))
    }
}

impl Component for PlateDifferences {
    type Kind = dyn FieldSolver;
    const NAME: &str = "PlateDifferences";

    fn declare() -> Declaration {
        declare()
    }

    fn amend(&self, declaration: Declaration) -> Declaration {
        amend(declaration, &self.analysis)
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        Ok(Box::new(Solver::new(
            self.into(),
            Elements::differences(setup.mesh, host)?,
            setup.transient,
            host,
        )?))
    }
}

fn declare() -> Declaration {
    let tensor = |name, unit, about| Quantity::scalar(name, unit, about).with_components(&["xx", "yy", "xy"]);
    let slope =
        "the gradient of the deflection; for `CoRotational`, the angles by which the normal has turned";
    Declaration::default()
        .give(Quantity::vector("displacement", "m", "the motion of the mid-surface").deflects())
        .give(Quantity::vector("velocity", "m/s", "its rate"))
        .give(Quantity::scalar("slope", "", slope).with_components(&["x", "y"]))
        .give(tensor("moment", "N", "bending moments per length, positive where they stretch the upper face"))
        .give(tensor("membrane_force", "N/m", "forces per length in the mid-surface"))
        .give(tensor("stress", "Pa", "the stress on the upper face"))
        .give(tensor("lower_stress", "Pa", "the stress on the lower face"))
        .give(Quantity::scalar("von_mises", "Pa", "the greater of the two faces' equivalent stresses"))
        .take(Quantity::scalar(FACES[0], "Pa", "on the upper face, in place of its own").conserved())
        .take(Quantity::scalar(FACES[1], "Pa", "on the lower face, in place of its own").conserved())
        .value("strain_energy", "J", "of bending and stretching")
        .value("kinetic_energy", "J", "of the motion along z, or along all axes for `CoRotational`")
        .memory(Circumstance::Always, [0.0, 1e4, 0.0])
        .value("unknowns", "", "the size of the equations")
        .value("iterations", "", "Newton's iterations so far")
        .able(&[Ability::Steady, Ability::Transient, Ability::Restore])
}

fn amend(mut declaration: Declaration, analysis: &Analysis) -> Declaration {
    let (count, name, unit, about) = match *analysis {
        Analysis::Response => return declaration,
        Analysis::Modes(count) => (count, "frequency", "Hz", "a natural frequency, from the lowest"),
        Analysis::Buckling(count) => {
            (count, "buckling_factor", "", "a factor on the scaled loads that buckles it")
        }
        Analysis::ArcLength(_) => {
            let columns = [("deflection", "m"), ("load_factor", ""), ("unstable_modes", "")];
            return declaration
                .curve("path", &columns, "the equilibria under a growing load factor")
                .value("load_factor", "", "at the end of the path")
                .value("unstable_modes", "", "their number at the end of the path, if it is known")
                .value("limit_points", "", "how often the load factor turns back")
                .value("limit_factor_1", "", "the load factor at which it first does")
                .value("limit_factor_2", "", "the load factor at which it turns again");
        }
    };
    for number in 1..=count {
        let mode = Quantity::vector(
            &format!("mode_{number}"),
            "",
            "its shape, whose greatest component at a node is 1",
        );
        // A report draws the first quantity, which here should be a mode.
        declaration.gives.insert(number - 1, mode);
        declaration = declaration.value(&format!("{name}_{number}"), unit, about);
    }
    declaration
}
