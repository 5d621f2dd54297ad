use super::*;

#[test]
fn without_hardening_the_stress_in_shear_ends_at_the_yield_stress_over_root_three() {
    let steel = Example {
        young: 200e9,
        poisson: 0.3,
        yield_stress: 300e6,
        hardening: 0.0,
    };
    let (stress, _) = steel.update(&[0.0, 0.0, 0.0, 0.01, 0.0, 0.0], &mut [0.0; 7]);
    assert!((stress[3] * 3_f64.sqrt() / 300e6 - 1.0).abs() < 1e-12);
}
