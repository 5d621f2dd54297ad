//! The pressure laws on elastic panels. The references are Galerkin solutions with sine modes; that of
//! the undamped local law, 343.36 for the strip, is the classical one.

use crate::support::*;
use std::f64::consts::TAU;

/// A strip under a law.
#[derive(Clone, Copy, Debug)]
struct Strip {
    law: &'static str,
    mach: f64,
    mu: f64,
}

impl Strip {
    /// Runs for some periods of the frequency K = ωa / U.
    fn run(&self, lambda: f64, k: f64, periods: f64, more: &[&str]) -> Said {
        let Self { law, mach, mu } = *self;
        // The less damping there is, the more a small error of phase matters.
        let windows = if matches!(law, "PotentialFlow" | "Ackeret") { 100.0 } else { 64.0 };
        let settings = [
            format!("fields.air.solver.method={law}"),
            format!("mach={mach}"),
            format!("mu={mu}"),
            format!("lambda={lambda}"),
            format!("duration={}", periods * TAU / k),
            format!("step={}", TAU / k / windows),
            "n=32".into(),
            "coupling.scheme=Staggered(predictor: Quadratic)".into(),
        ];
        let settings: Vec<&str> = settings.iter().map(String::as_str).chain(more.iter().copied()).collect();
        solve(&shipped("flutter/potential-strip"), &settings)
    }
}

const LINEAR: &str = "fields.panel.solver.kinematics=Linear";

#[test]
fn a_strip_flutters_at_the_classical_onsets() {
    // At Mach 3, Λ and Ω for μ / M = 0, 0.01 and 0.1.
    let laws = [("Ackeret", 0.1, 8_f64.sqrt()), ("PistonTheory", 0.03, 3.0), ("PistonTheory", 0.3, 3.0)];
    let onsets = [(343.36, 32.43), (344.50, 32.46), (355.08, 32.67)];
    for ((law, mu, divisor), (critical, omega)) in laws.into_iter().zip(onsets) {
        let lambda = critical * divisor;
        let k = omega * f64::sqrt(mu / lambda);
        let [below, above] =
            [0.995, 1.005].map(|part| Strip { law, mach: 3.0, mu }.run(part * lambda, k, 5.0, &[LINEAR]));
        let [low, high] = [&below, &above].map(|said| said.result("sigma") / k);
        // Without damping the motion below the onset is neutral.
        let neutral = if law == "Ackeret" { 0.1 * high } else { 0.0 };
        assert!(low < neutral && high > 0.0, "{law}: σ / K is {low} and {high}");
        assert_near(above.result("k"), k, 0.01);
    }
}

#[test]
fn a_strip_reaches_the_limit_cycles_of_piston_theory() {
    // For μ / M = 0.1: Λ, the amplitude and Ω.
    let cycles: [[f64; 3]; 5] = [
        [400.0, 0.381, 35.01],
        [450.0, 0.551, 37.47],
        [500.0, 0.677, 39.83],
        [600.0, 0.866, 44.30],
        [800.0, 1.123, 52.55],
    ];
    let late = [
        r#"results.amplitude=Amplitude(of: "w", after: "0.8 * duration * a / U")"#,
        "results.frequency.after=0.8 * duration * a / U",
        "kick=2e-4",
    ];
    for [critical, amplitude, omega] in cycles {
        let k = omega * (0.1 / critical).sqrt();
        let said = Strip { law: "PistonTheory", mach: 3.0, mu: 0.3 }.run(3.0 * critical, k, 16.0, &late);
        assert_near(said.result("amplitude"), amplitude, 0.02);
        assert_near(said.result("k"), k, 0.01);
    }
    verify("flutter/piston-strip");
}

#[test]
fn a_strip_grows_as_potential_flow_says() {
    verify("flutter/potential-strip");
    for (mach, lambda, sigma, k) in
        [(1.2, 15.0, -0.01296, 0.7224), (2.0, 630.0, 0.03051, 0.4156), (2.0, 660.0, 0.04634, 0.4129)]
    {
        let said = Strip { law: "PotentialFlow", mach, mu: 0.1 }.run(lambda, k, 4.0, &[LINEAR]);
        assert!((said.result("sigma") - sigma).abs() < 0.001, "{}", said.stdout);
        assert_near(said.result("k"), k, 0.005);
    }
}

#[test]
#[ignore = "long"]
fn the_local_laws_have_their_onsets_and_limit_cycles() {
    ["panel-law", "check-classical-onsets", "check-local-onsets", "check-cycles"]
        .iter()
        .for_each(|name| verify(&format!("flutter/{name}")));
}

#[test]
#[ignore = "long"]
fn potential_flow_has_its_growth_rates_and_its_flutter_boundary() {
    for name in ["potential-panel", "check-potential-growth", "check-strip-onsets", "check-square-onsets"] {
        verify(&format!("flutter/{name}"));
    }
}

#[test]
fn below_mach_root_two_the_quasi_steady_law_has_no_stable_panel() {
    let said = Strip { law: "QuasiSteady", mach: 1.2, mu: 0.1 }.run(5.0, 1.4, 4.0, &[]);
    // The damping alone gives σ = −μ (M² − 2) / 2β³.
    assert_near(said.result("sigma"), 0.1 * 0.56 / (2.0 * 0.44_f64.powf(1.5)), 0.02);
}

#[test]
fn the_coupling_is_of_second_order_in_time() {
    let folder = Folder::with_case(&shipped("flutter/potential-strip"));
    // With numerical damping the plate itself would miss some of the load that jumps at the kick.
    let strip =
        ["mach=3", "mu=0.3", "lambda=300", "n=24", "duration=5", "fields.panel.solver.spectral_radius=1"];
    for law in ["PistonTheory", "PotentialFlow"] {
        for scheme in ["Staggered()", "Subiterated(tolerance: 1e-9)"] {
            let [coarse, middle, fine] = [1, 2, 4].map(|parts| {
                let (law, scheme) =
                    (format!("fields.air.solver.method={law}"), format!("coupling.scheme={scheme}"));
                let varied = [&law, &scheme, &format!("step=0.1 / {parts}"), LINEAR, "output.snapshots=0"];
                folder.run(&[&strip[..], &varied].concat(), &[]).ends(0, &[]);
                folder.history("w").into_iter().step_by(parts).collect::<Vec<_>>()
            });
            let gap =
                |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
            let found = order(gap(&coarse, &middle), gap(&middle, &fine));
            assert!(found > 1.9, "{law}, {scheme}: {found}");
        }
    }
}
