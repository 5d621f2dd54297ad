use super::*;
use crate::Snapshot;
use crate::mesh::generate::{block, graded, triangulate};

/// u,t = ∇·(eᵘ ∇u) + f. With φ = eᵘ the steady equation is linear.
struct Conduction<const QUADRATIC: bool>(fn(Point, f64) -> f64);

impl<const QUADRATIC: bool> ScalarEquation for Conduction<QUADRATIC> {
    const UNKNOWN: [&str; 2] = ["u", ""];
    const FLUX: [&str; 2] = ["flux", ""];
    const SOURCE: [&str; 2] = ["source", ""];
    const ELEMENT: Element = if QUADRATIC { Element::Quadratic } else { Element::Linear };

    fn weak_form(&self, at: &Moment, u: Field, v: Field) -> Number {
        (at.rate - self.0(at.position, at.time)) * v.value + u.value.exp() * dot(grad(u), grad(v))
    }
}

fn square(cells: usize) -> Mesh {
    block(&[graded(0.0, 1.0, cells, 2.0), graded(0.0, 1.0, cells, 1.0)])
}

fn solver(
    equation: impl ScalarEquation,
    mesh: &Mesh,
    values: &[(&str, &str)],
    inputs: &[(&str, &str)],
) -> Box<dyn FieldSolver> {
    let mut boundaries = Boundaries::default();
    for (list, kind) in [(values, ScalarBoundary::Value as fn(_) -> _), (inputs, ScalarBoundary::Input)] {
        boundaries
            .0
            .extend(list.iter().map(|&(name, text)| (name.into(), kind(Formula::parse(text).unwrap()))));
    }
    let setup = FieldSetup::new(mesh.clone(), true, false);
    ScalarSolver::build(equation, &0.0.into(), &boundaries, setup, &Host::default()).unwrap()
}

fn integral(
    solver: &mut dyn FieldSolver,
    mesh: &Mesh,
    (name, place): (&str, Place),
    of: fn(Point, f64) -> f64,
) -> f64 {
    let rule = mesh.quadrature(&place, 6);
    let mut values = vec![0.0; rule.sites.len()];
    solver.evaluate(name, &rule.sites, &mut values).unwrap();
    let values: Vec<f64> =
        mesh.positions(&rule.sites).into_iter().zip(values).map(|(at, u)| of(at, u)).collect();
    crate::fem::dot(&values, &rule.weights)
}

/// φ = 1 + x² + x y has Δφ = 2.
fn steady_error<const QUADRATIC: bool>(mesh: &Mesh) -> f64 {
    let (values, inputs) = ([("xmin", "0"), ("ymin", "log(1 + x^2)")], [("xmax", "2 + y"), ("ymax", "x")]);
    let mut solver = solver(Conduction::<QUADRATIC>(|_, _| -2.0), mesh, &values, &inputs);
    solver.solve().unwrap();
    let outflow = integral(&mut *solver, mesh, ("flux", mesh.exterior()), |_, flux| flux);
    assert!((outflow + 2.0).abs() < 1e-9, "{outflow}");
    integral(&mut *solver, mesh, ("u", mesh.cells()), |[x, y, _], u| (u - (1.0 + x * x + x * y).ln()).powi(2))
        .sqrt()
}

#[test]
fn a_steady_solve_has_the_order_of_its_element_and_closes_its_balance() {
    for mesh in [square, |cells| triangulate(&square(cells))] {
        let order = |error: fn(&Mesh) -> f64| (error(&mesh(4)) / error(&mesh(8))).log2();
        let orders = [order(steady_error::<false>), order(steady_error::<true>)];
        assert!(orders[0] > 1.85 && orders[1] > 2.8, "{orders:?}");
    }
}

#[test]
fn steps_of_changing_length_are_second_order() {
    let mesh = square(1);
    let [coarse, fine] = [80, 160].map(|steps| {
        let mut solver = solver(Conduction::<false>(|_, time| time.cos()), &mesh, &[], &[]);
        graded(0.0, 2.0, steps, 3.0).windows(2).for_each(|ends| solver.advance(ends[0], ends[1]).unwrap());
        integral(&mut *solver, &mesh, ("u", mesh.cells()), |_, u| u) - 2_f64.sin()
    });
    assert!(((coarse / fine).log2() - 2.0).abs() < 0.1, "{coarse} {fine}");
}

#[test]
fn what_is_received_replaces_a_condition_and_is_rolled_back() {
    let mesh = square(3);
    let mut solver = solver(Conduction::<false>(|_, _| 0.0), &mesh, &[("xmin", "7")], &[]);
    let inlets = [("flux", mesh.faces("xmin").unwrap(), 3.0), ("source", mesh.cells(), 1.0)];
    let mut sizes = Vec::new();
    for (inlet, (name, place, value)) in inlets.into_iter().enumerate() {
        sizes.push(solver.connect(&Inlet::new(name, place)).unwrap().sites.len());
        solver.receive(inlet, Samples::single(0.0, vec![value; sizes[inlet]])).unwrap();
    }
    let saved = Snapshot::of(&mut *solver).unwrap();
    solver.receive(0, Samples::single(0.0, vec![-1.0; sizes[0]])).unwrap();
    solver.advance(0.0, 0.3).unwrap();
    saved.roll_back(&mut *solver).unwrap();
    [[0.0, 0.1], [0.1, 0.25]].into_iter().for_each(|[start, end]| solver.advance(start, end).unwrap());
    assert!((integral(&mut *solver, &mesh, ("u", mesh.cells()), |_, u| u) - 0.25 * 4.0).abs() < 1e-9);
}

#[test]
fn the_functions_of_a_number_have_their_derivatives() {
    struct Algebraic(fn(Number) -> Number);
    impl ScalarEquation for Algebraic {
        const UNKNOWN: [&str; 2] = ["u", ""];
        const FLUX: [&str; 2] = ["flux", ""];
        const SOURCE: [&str; 2] = ["source", ""];

        fn weak_form(&self, _: &Moment, u: Field, v: Field) -> Number {
            self.0(u.value + 1.0) * v.value
        }
    }
    let functions: [fn(Number) -> Number; 3] =
        [|x| x.ln() * 2.0 + x.sqrt(), |x| 3.0 / x - x.powf(1.5) / 2.0, |x| (1.0 - x.exp()) / (2.0 + x)];
    let (mesh, plain) = (square(1), |function: fn(Number) -> Number, x: f64| function(x.into()).number());
    let space = crate::fem::FunctionSpace::new(&mesh, Element::Linear);
    for function in functions {
        let mut system = crate::fem::System::<1>::new(&space, crate::fem::Constraints::new(4, &[], &[]));
        system.begin(true);
        let (at, equation) =
            (Moment { position: [0.0; 3], time: 0.0, rate: 0.0.into() }, Algebraic(function));
        let basis = crate::fem::Basis::new(&space, Entity::cell(0));
        system.integrate(&basis, &[0.5; 4], |_| |[u], [v]| equation.weak_form(&at, u, v));
        let difference = (plain(function, 1.5 + 1e-6) - plain(function, 1.5 - 1e-6)) / 2e-6;
        assert!((system.tangent().data().iter().sum::<f64>() - difference).abs() < 1e-8);
    }
    let exact = [2.0 * 4_f64.ln() + 2.0, 0.75 - 4.0, (1.0 - 4_f64.exp()) / 6.0];
    functions
        .into_iter()
        .zip(exact)
        .for_each(|(function, exact)| assert!((plain(function, 4.0) - exact).abs() < 1e-14));
}
