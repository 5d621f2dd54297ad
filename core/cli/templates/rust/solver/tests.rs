use super::*;
use tenon_sdk::mesh::generate::block;

#[test]
fn a_uniform_population_follows_the_logistic_curve() -> Result<()> {
    let mesh = block(&[vec![0.0, 1.0], vec![0.0, 1.0]]);
    let centre = mesh.centre(Entity::cell(0));
    let keys = Example {
        diffusivity: 1.0,
        growth: 2.0,
        initial: 0.1.into(),
        boundaries: Boundaries::default(),
    };
    let mut solver = keys.build(FieldSetup::new(mesh, true, false), &Host::default())?;
    for step in 0..100 {
        solver.advance(0.01 * f64::from(step), 0.01 * f64::from(step + 1))?;
    }
    let mut found = [0.0];
    solver.evaluate("population", &[centre], &mut found)?;
    let exact = 1.0 / (1.0 + 9.0 * f64::exp(-2.0));
    assert!((found[0] - exact).abs() < 2e-4);
    Ok(())
}
