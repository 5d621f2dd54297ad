//! What a flow gives and takes.

use crate::{DENSITY, ENERGY, FreeStream, PRESSURE, Problem, Variables, velocity};
use tenon_sdk::mesh::vector::{add, cross, dot, length, reject, scale, subtract};
use tenon_sdk::prelude::*;

const COEFFICIENT: &str = "pressure_coefficient";

pub fn declare() -> Declaration {
    let everywhere = [
        Quantity::scalar("pressure", "Pa", "the absolute pressure; on a wall, the one that acts on it"),
        Quantity::scalar("density", "kg/m³", "the density"),
        Quantity::vector("velocity", "m/s", "the velocity"),
        Quantity::scalar("mach", "", "the Mach number"),
        Quantity::scalar("temperature", "K", "the temperature"),
        Quantity::scalar("energy", "J/m³", "internal and kinetic energy per unit volume"),
        Quantity::scalar(COEFFICIENT, "", "(p − p∞) / (½ ρ∞ U∞²), if there is a free stream that moves"),
    ];
    let heat_flux = |about| Quantity::scalar("heat_flux", "W/m²", about);
    let on_faces = [
        Quantity::vector("traction", "Pa", "p − p∞ and friction on a boundary: its `Integral` is the force")
            .conserved(),
        Quantity::vector("moment", "N/m", "the moment of `traction` about `moment_centre`"),
        Quantity::vector("wall_shear", "Pa", "the friction on a `NoSlipWall`"),
        heat_flux("the heat that leaves the gas through a `NoSlipWall`"),
    ];
    let given = (everywhere.map(|each| each.on(Location::Cells)).into_iter())
        .chain(on_faces.map(|each| each.on(Location::Faces)));
    given
        .fold(Declaration::default(), Declaration::give)
        .take(Quantity::scalar("temperature", "K", "the temperature of a `NoSlipWall`"))
        .take(
            heat_flux("the heat that leaves the sender, and so enters the gas through a `NoSlipWall`")
                .conserved(),
        )
}

/// Takes out what has no meaning without a free stream.
pub fn amend(mut declaration: Declaration, free_stream: &Option<FreeStream>) -> Declaration {
    if free_stream.as_ref().is_none_or(|stream| stream.velocity.iter().all(|&speed| speed == 0.0)) {
        declaration.gives.retain(|quantity| quantity.name != COEFFICIENT);
    }
    declaration
}

/// The flow at a site. All but the state is zero inside the mesh.
#[derive(Clone, Copy, Default)]
pub struct Local {
    pub state: Variables,
    /// The normal that points out of the gas, and where the site is.
    pub normal: Point,
    pub position: Point,
    /// The viscous force per unit area on the boundary.
    pub friction: Point,
    pub heat_flux: f64,
}

/// [`FieldSolver::evaluate`] for a solver that can give the flow at any site.
pub fn evaluate(
    problem: &Problem,
    name: &str,
    sites: &[Site],
    values: &mut [f64],
    mut local: impl FnMut(&Site) -> Local,
) -> Result<()> {
    let (gas, far) = (&problem.gas, problem.free_stream.unwrap_or_default());
    let force = |at: &Local| add(scale(at.state[PRESSURE] - far[PRESSURE], at.normal), at.friction);
    let dynamic = 0.5 * far[DENSITY] * dot(velocity(&far), velocity(&far));
    let of: &dyn Fn(&Local) -> Point = match name {
        "pressure" => &|at| [at.state[PRESSURE]; 3],
        "density" => &|at| [at.state[DENSITY]; 3],
        "velocity" => &|at| velocity(&at.state),
        "mach" => &|at| [length(velocity(&at.state)) / gas.sound_speed(&at.state); 3],
        "temperature" => &|at| [gas.temperature(&at.state); 3],
        "energy" => &|at| [gas.conserved(&at.state)[ENERGY]; 3],
        COEFFICIENT => &|at| [(at.state[PRESSURE] - far[PRESSURE]) / dynamic; 3],
        "traction" => &force,
        "moment" => &|at| cross(subtract(at.position, problem.moment_centre), force(at)),
        "wall_shear" => &|at| reject(at.friction, &[at.normal]),
        "heat_flux" => &|at| [at.heat_flux; 3],
        _ => return Err(Error::input(format!("the flow has no `{name}`"))),
    };
    let width = (values.len() / sites.len().max(1)).max(1);
    for (site, values) in sites.iter().zip(values.chunks_exact_mut(width)) {
        values.copy_from_slice(&of(&local(site))[..width]);
    }
    Ok(())
}
