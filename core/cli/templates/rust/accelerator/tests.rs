use super::*;

#[test]
fn two_iterations_solve_a_line_on_which_plain_iteration_diverges() -> Result<()> {
    let setup = AcceleratorSetup::new(vec![1]);
    let mut accelerator = Example { relaxation: 0.5 }.build(setup, &Host::default())?;
    let mut guess = [0.0];
    for _ in 0..2 {
        let answer = [12.0 - 5.0 * guess[0]];
        accelerator.improve(&mut guess, &answer)?;
    }
    assert!((guess[0] - 2.0).abs() < 1e-12);
    Ok(())
}
