use super::*;
use tenon_sdk::mesh::generate::block;

#[test]
fn the_middle_of_a_cell_takes_the_mean_of_its_ends() -> Result<()> {
    let (source, target) = (block(&[vec![0.0, 1.0, 2.0]]), block(&[vec![0.0, 1.0]]));
    let middle = target.quadrature(&target.cells(), 1);
    let setup = MapperSetup::new(source, target, middle, false);
    let mut mapper = Example { neighbours: 2 }.build(setup, &Host::default())?;
    let mut arrived = [0.0];
    mapper.map(1, &[3.0, 5.0, 100.0], &mut arrived)?;
    assert!((arrived[0] - 4.0).abs() < 1e-12);
    Ok(())
}
