use super::*;

/// Two fields, each of which answers what it receives with 1 + gain × that. Link i leaves field i.
struct Echoes {
    gain: f64,
    values: [f64; 2],
    received: [f64; 2],
}

impl Participants for Echoes {
    fn collect(&mut self, link: usize) -> Result<Samples> {
        Ok(Samples::single(0.0, vec![self.values[link]]))
    }
    fn deliver(&mut self, link: usize, samples: Samples) -> Result<()> {
        self.received[1 - link] = samples.end()[0];
        Ok(())
    }
    fn solve(&mut self, field: usize) -> Result<()> {
        self.values[field] = 1.0 + self.gain * self.received[field];
        Ok(())
    }
    fn advance(&mut self, field: usize, _: f64, _: f64) -> Result<()> {
        self.solve(field)
    }
    fn save(&mut self) -> Result<()> {
        Ok(())
    }
    fn restore(&mut self) -> Result<()> {
        Ok(())
    }
}

fn solve(gain: f64) -> Result<f64> {
    let links = [0, 1].map(|from| Link::new("echo", from, 1 - from, Vec::new()));
    let setup = CouplerSetup::new(vec!["a".into(), "b".into()], links.into(), false);
    let keys = Example {
        tolerance: 1e-10,
        max_iterations: 50,
    };
    let mut fields = Echoes {
        gain,
        values: [0.0; 2],
        received: [0.0; 2],
    };
    keys.build(setup, &Host::default())?.solve(&mut fields)?;
    Ok(fields.values[0])
}

#[test]
fn a_contraction_converges_and_divergence_is_an_error() {
    assert!((solve(0.5).unwrap() - 2.0).abs() < 1e-9);
    assert!(solve(2.0).is_err());
}
