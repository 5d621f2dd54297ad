use tenon_sdk::prelude::*;

/// A solver whose state has the version in `STATE_VERSION`, as a later release of it might.
#[parameters]
pub struct Versioned {}

struct Level(f64);

impl Component for Versioned {
    type Kind = dyn FieldSolver;
    const NAME: &str = "Versioned";

    fn declare() -> Declaration {
        Declaration::default().able(&[Ability::Transient, Ability::Restore])
    }

    fn build(self, _: FieldSetup, _: &Host) -> Result<Box<dyn FieldSolver>> {
        Ok(Box::new(Level(0.0)))
    }
}

impl Instance for Level {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.version(std::env::var("STATE_VERSION").map_or(1, |text| text.parse().unwrap()));
        state.number("level", &mut self.0)
    }
}

impl FieldSolver for Level {
    fn advance(&mut self, _: f64, end: f64) -> Result<()> {
        self.0 = end;
        Ok(())
    }

    fn evaluate(&mut self, _: &str, _: &[Site], _: &mut [f64]) -> Result<()> {
        Ok(())
    }
}
