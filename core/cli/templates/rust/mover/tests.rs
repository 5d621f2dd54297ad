use super::*;
use tenon_sdk::mesh::generate::block;

#[test]
fn a_node_between_two_ends_follows_the_nearer_one_more() -> Result<()> {
    let line = block(&[vec![0.0, 1.0, 3.0]]);
    let setup = MoverSetup::new(line, vec![0], vec![2], Vec::new());
    let mut mover = Example { power: 2.0 }.build(setup, &Host::default())?;
    let mut displacement = [[0.5, 0.0, 0.0], [0.0; 3], [0.0; 3]];
    mover.displace(0.0, &mut displacement)?;
    // The weights are 1 and 1/4.
    assert!((displacement[1][0] - 0.5 / 1.25).abs() < 1e-14);
    Ok(())
}
