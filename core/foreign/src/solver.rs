//! `tenon_solver` as a field solver. The plugin deals in arrays over nodes or cells, and this file in sites.

use crate::call::{Foreign, Surroundings, UNSET, bug};
use crate::header::{Data, Handle, MeshView, Own, SolverMethods};
use crate::intake::Intake;
use std::ffi::CString;
use tenon_sdk::prelude::*;

/// The mesh, and the arrays of it that the plugin may keep pointers to.
struct LentMesh {
    mesh: Mesh,
    cell_starts: Vec<i32>,
    cell_nodes: Vec<i32>,
}

struct View(Box<MeshView>);

// SAFETY: it points into arrays that its solver owns, and that nobody writes.
unsafe impl Send for View {}

struct Solver {
    /// First, so that it is destroyed while all that it points to is still there.
    foreign: Foreign,
    methods: SolverMethods,
    declaration: Declaration,
    lent: LentMesh,
    _view: View,
    intakes: Vec<Intake>,
}

pub fn build(
    methods: SolverMethods,
    declaration: &Declaration,
    FieldSetup { mesh, transient, .. }: FieldSetup,
    mut surroundings: Surroundings,
) -> Result<Box<dyn FieldSolver>> {
    for name in mesh.boundary_names() {
        let nodes = mesh.node_sites(&mesh.faces(name).unwrap_or_default()).0;
        surroundings.boundaries.insert(name.into(), nodes.into_iter().map(|node| node as i32).collect());
    }
    surroundings.transient = transient;
    let mut lent = LentMesh { mesh, cell_starts: vec![0], cell_nodes: Vec::new() };
    for cell in 0..lent.mesh.cell_count() {
        lent.cell_nodes.extend(lent.mesh.cell_nodes(cell).iter().map(|&node| node as i32));
        lent.cell_starts.push(lent.cell_nodes.len() as i32);
    }
    let view = View(Box::new(MeshView {
        size: size_of::<MeshView>(),
        dimension: lent.mesh.dimension(),
        node_count: lent.mesh.nodes.len(),
        cell_count: lent.mesh.cell_count(),
        nodes: lent.mesh.nodes.as_ptr().cast(),
        cell_starts: lent.cell_starts.as_ptr(),
        cell_nodes: lent.cell_nodes.as_ptr(),
    }));
    // SAFETY: the view and its arrays outlive the plugin's object.
    let create =
        |call| methods.create.map_or(std::ptr::null_mut(), |create| unsafe { create(call, &*view.0) });
    let foreign = Foreign::create(surroundings, create, methods.destroy)?;
    Ok(Box::new(Solver {
        foreign,
        methods,
        declaration: declaration.clone(),
        lent,
        _view: view,
        intakes: Vec::new(),
    }))
}

fn find<'a>(quantities: &'a [Quantity], name: &str) -> Result<(&'a Quantity, CString)> {
    let found = quantities.iter().find(|quantity| quantity.name == name).zip(CString::new(name).ok());
    found.ok_or_else(|| bug(format!("the plugin does not declare `{name}`")))
}

impl Solver {
    fn run(
        &self,
        method: Option<unsafe extern "C" fn(Handle, Own)>,
        state: Option<&mut State>,
    ) -> Result<()> {
        // SAFETY: the plugin keeps to the header.
        method.map_or(Ok(()), |method| self.foreign.call(state, |call, own| unsafe { method(call, own) }))
    }
}

impl Instance for Solver {
    fn state(&mut self, state: &mut State) -> Result<()> {
        self.run(self.methods.state, Some(state))
    }
}

impl FieldSolver for Solver {
    fn evaluate(&mut self, name: &str, sites: &[Site], values: &mut [f64]) -> Result<()> {
        let ((quantity, text), mesh) = (find(&self.declaration.gives, name)?, &self.lent.mesh);
        let on_cells = quantity.location == Location::Cells;
        let count = quantity.width() * if on_cells { mesh.cell_count() } else { mesh.nodes.len() };
        let mut all = vec![UNSET; count];
        self.foreign.fill(&format!("`{name}`"), &mut all, |call, own, all| {
            // SAFETY: the array has `count` numbers.
            self.methods.get.into_iter().for_each(|get| unsafe { get(call, own, text.as_ptr(), count, all) });
        })?;
        (if on_cells { sample_cells } else { sample_nodes })(mesh, &all, sites, values);
        Ok(())
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        let (_, text) = find(&self.declaration.values, name)?;
        let ask = |call, own| {
            // SAFETY: the plugin keeps to the header.
            self.methods.value.map_or(f64::NAN, |value| unsafe { value(call, own, text.as_ptr()) })
        };
        self.foreign.call(None, ask)
    }

    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        let (quantity, _) = find(&self.declaration.takes, &inlet.quantity)?;
        let (intake, rule) = Intake::new(&self.lent.mesh, quantity, &inlet.place);
        self.intakes.push(intake);
        Ok(rule)
    }

    fn receive(&mut self, inlet: usize, samples: Samples) -> Result<()> {
        let intake = &self.intakes[inlet];
        let (_, text) = find(&self.declaration.takes, &intake.quantity.name)?;
        let (end, mean) = (intake.gather(samples.end()), intake.gather(&samples.mean()));
        let data = Data {
            size: size_of::<Data>(),
            quantity: text.as_ptr(),
            count: intake.items.len(),
            items: intake.items.as_ptr(),
            areas: intake.areas.as_ptr(),
            end: end.as_ptr(),
            mean: mean.as_ptr(),
        };
        self.foreign.call(None, |call, own| {
            // SAFETY: the arrays are as long as the header says.
            self.methods.receive.into_iter().for_each(|receive| unsafe { receive(call, own, &data) })
        })
    }

    fn start(&mut self) -> Result<()> {
        self.run(self.methods.start, None)
    }

    fn solve(&mut self) -> Result<()> {
        self.run(self.methods.solve, None)
    }

    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        self.foreign.call(None, |call, own| {
            // SAFETY: the plugin keeps to the header.
            self.methods.advance.into_iter().for_each(|advance| unsafe { advance(call, own, start, end) })
        })
    }
}
