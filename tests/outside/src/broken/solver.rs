use std::sync::atomic::{AtomicU32, Ordering};
use tenon_sdk::prelude::*;

broken!(
    Decay,
    FieldSolver,
    FieldSetup,
    ["Mute", "Valueless", "Weightless", "NanAtRest", "Forgetful", "Unseeded"],
    |mistake, _, _| Ok::<_, Error>(Spoilt { mistake, level: 1.0, rate: 0.0, noise: noise(mistake) }),
    {
        assert!(std::env::var_os("OUTSIDE_PANICS").is_none(), "on purpose");
        let level = Quantity::scalar("level", "", "what decays");
        let declaration =
            Declaration::default().give(level.clone()).take(level).value("rate", "", "how fast");
        declaration.able(&[Ability::Transient, Ability::Restore])
    }
);

fn noise(mistake: &str) -> f64 {
    static BUILT: AtomicU32 = AtomicU32::new(0);
    if mistake == "Unseeded" { 1e-12 * f64::from(BUILT.fetch_add(1, Ordering::Relaxed)) } else { 0.0 }
}

struct Spoilt {
    mistake: &'static str,
    level: f64,
    rate: f64,
    noise: f64,
}

impl Instance for Spoilt {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.number("level", &mut self.level)?;
        state.number("noise", &mut self.noise)?;
        if self.mistake == "Forgetful" { Ok(()) } else { state.number("rate", &mut self.rate) }
    }
}

impl FieldSolver for Spoilt {
    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        let last = std::mem::replace(&mut self.rate, -self.level);
        self.level += (end - start) * (1.5 * self.rate - 0.5 * last) + self.noise;
        Ok(())
    }

    fn evaluate(&mut self, _: &str, _: &[Site], values: &mut [f64]) -> Result<()> {
        match self.mistake {
            "Mute" => {}
            "NanAtRest" => values.fill(self.level * self.rate / self.rate),
            _ => values.fill(self.level),
        }
        Ok(())
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        assert!(self.mistake != "Valueless", "there is no `{name}`");
        Ok(self.rate)
    }

    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        let sites = vec![Site { entity: inlet.place[0], local: [0.0; 3] }];
        Ok(Quadrature { sites, weights: vec![1.0; usize::from(self.mistake != "Weightless")] })
    }
}
