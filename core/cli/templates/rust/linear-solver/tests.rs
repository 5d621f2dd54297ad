use super::*;
use tenon_sdk::sprs::CsMat;

#[test]
fn two_equations_are_solved() -> Result<()> {
    let entries = vec![4.0, 1.0, 1.0, 3.0];
    let matrix = CsMat::new_csc((2, 2), vec![0, 2, 4], vec![0, 1, 0, 1], entries);
    let keys = Example {
        tolerance: 1e-12,
        max_iterations: 2,
    };
    let mut solver = keys.build(Pattern::of(&matrix), &Host::default())?;
    let mut solution = [0.0; 2];
    solver.factor(matrix.data())?;
    solver.solve(&[6.0, 7.0], &mut solution)?;
    assert!((solution[0] - 1.0).abs() + (solution[1] - 2.0).abs() < 1e-12);
    Ok(())
}
