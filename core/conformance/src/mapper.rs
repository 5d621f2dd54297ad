//! What every mapper must do.

use crate::{Check, Subject, agree, ensure, point};
use tenon_sdk::fem::dot;
use tenon_sdk::mesh::generate::{block, graded, triangulate};
use tenon_sdk::prelude::*;

type Tried = Subject<dyn Mapper>;

pub const CHECKS: &[Check<Tried>] = &[
    Check {
        title: "constants: a uniform value or load arrives uniform",
        hint: "the weights of each target must sum to 1, and every component of `target` must be written",
        run: |subject| on_every_pair(subject, &[false, true], keeps_constants),
    },
    Check {
        title: "totals: a load keeps its integral",
        hint: "where `setup.conserved` is set, the values times `setup.wanted.weights` must sum to the sender's integral",
        run: |subject| on_every_pair(subject, &[true], keeps_totals),
    },
    Check {
        title: "identity: between equal meshes nothing changes",
        hint: "a target that lies on a source site must take that site's value",
        run: is_the_identity,
    },
];

/// A line, a surface and a volume, each with this number of cells along x.
fn meshes(cells: usize, grading: f64) -> [Mesh; 3] {
    let axes =
        [graded(0.0, 2.0, cells, grading), graded(0.0, 1.0, cells - 2, 1.0), graded(0.0, 1.0, 3, grading)];
    let surface = if cells.is_multiple_of(2) { triangulate(&block(&axes[..2])) } else { block(&axes[..2]) };
    [block(&axes[..1]), surface, block(&axes)]
}

/// Values go to the nodes, and loads to Gauss points.
fn setup(source: Mesh, target: Mesh, conserved: bool) -> MapperSetup {
    let wanted = match conserved {
        true => target.quadrature(&target.cells(), 2),
        false => {
            Quadrature { sites: target.node_sites(&target.cells()).1, weights: vec![0.0; target.nodes.len()] }
        }
    };
    MapperSetup::new(source, target, wanted, conserved)
}

/// What arrives of a field with `N` components.
fn carry<const N: usize>(
    mapper: &mut dyn Mapper,
    setup: &MapperSetup,
    field: impl Fn(Point) -> [f64; N],
) -> Result<Vec<f64>> {
    let sites = mapper.source_sites()?;
    let within = sites.iter().all(|site| (site.entity.cell as usize) < setup.source.cell_count());
    ensure(within, || "`source_sites` has a site that is not on the sender's mesh".into())?;
    let sent: Vec<f64> = setup.source.positions(&sites).into_iter().flat_map(field).collect();
    let mut arrived = vec![0.0; N * setup.wanted.sites.len()];
    mapper.map(N, &sent, &mut arrived).map(|()| arrived)
}

type Property = fn(&mut dyn Mapper, &MapperSetup) -> Result<bool>;

fn on_each(subject: &Tried, setups: impl Iterator<Item = MapperSetup>, property: Property) -> Result<bool> {
    let mut applied = false;
    for setup in setups {
        let Some(mut mapper) = subject.build_if_suited(&setup)? else { continue };
        applied |= property(&mut *mapper, &setup)?;
    }
    ensure(applied, || "it refuses every line, surface and volume that it was given".into())
}

fn on_every_pair(subject: &Tried, kinds: &[bool], property: Property) -> Result<bool> {
    let pairs = [[7, 10], [8, 5]]
        .into_iter()
        .flat_map(|[from, to]| meshes(from, 1.0).into_iter().zip(meshes(to, 2.0)));
    let setups = pairs.flat_map(|(source, target)| {
        kinds.iter().map(move |&conserved| setup(source.clone(), target.clone(), conserved))
    });
    on_each(subject, setups, property)
}

fn describe(setup: &MapperSetup, what: &str, site: usize) -> String {
    let position = setup.target.interpolate(&setup.target.nodes, &setup.wanted.sites[site]);
    format!("{what} at {}, in {}D,", point(position), setup.target.dimension())
}

fn keeps_constants(mapper: &mut dyn Mapper, setup: &MapperSetup) -> Result<bool> {
    const UNIFORM: [f64; 3] = [1.0, -2.0, 0.5];
    let (arrived, what) =
        (carry(mapper, setup, |_| UNIFORM)?, if setup.conserved { "a load" } else { "a value" });
    let exact = UNIFORM.repeat(setup.wanted.sites.len());
    agree(&arrived, &exact, 1e-9, |index| {
        describe(setup, &format!("component {} of {what}", index % 3), index / 3)
    })
}

fn keeps_totals(mapper: &mut dyn Mapper, setup: &MapperSetup) -> Result<bool> {
    // It is linear, so that the sender's integral is the same by any rule.
    let load = |[x, y, z]: Point| 1.0 + 3.0 * x - 2.0 * y + z;
    let rule = setup.source.quadrature(&setup.source.cells(), 2);
    let sent: Vec<f64> = setup.source.positions(&rule.sites).into_iter().map(load).collect();
    let total = dot(&carry(mapper, setup, |at| [load(at)])?, &setup.wanted.weights);
    agree(&[total], &[dot(&sent, &rule.weights)], 1e-8, |_| {
        format!("the total in {}D", setup.target.dimension())
    })
}

fn is_the_identity(subject: &Tried) -> Result<bool> {
    let setups =
        [6, 7].into_iter().flat_map(|cells| meshes(cells, 2.0)).map(|mesh| setup(mesh.clone(), mesh, false));
    on_each(subject, setups, |mapper, setup| {
        let field = |[x, y, z]: Point| [(4.0 * x).sin() * (3.0 * y).cos() + z * z];
        let exact: Vec<f64> = setup.target.nodes.iter().flat_map(|&node| field(node)).collect();
        agree(&carry(mapper, setup, field)?, &exact, 1e-6, |site| describe(setup, "the value", site))
    })
}
