use tenon_sdk::Extension;
use tenon_sdk::kinds::equilibrium::Unknowns;
use tenon_sdk::prelude::*;

/// A scheme that counts the unknowns of those fields that lend their equations.
#[parameters]
pub struct Curious {}

struct Scheme(usize, usize);

impl Component for Curious {
    type Kind = dyn Coupler;
    const NAME: &str = "Curious";

    fn declare() -> Declaration {
        Declaration::default().able(&[Ability::Steady]).value("lent", "", "their number")
    }

    fn build(self, setup: CouplerSetup, _: &Host) -> Result<Box<dyn Coupler>> {
        Ok(Box::new(Scheme(setup.fields.len(), 0)))
    }
}

impl Instance for Scheme {}

impl Coupler for Scheme {
    fn solve(&mut self, fields: &mut dyn Participants) -> Result<()> {
        for field in 0..self.0 {
            self.1 += Unknowns
                .ask_field(fields, field)?
                .map_or(0, |statics| statics.pattern.column_starts.len() - 1);
            fields.solve(field)?;
        }
        Ok(())
    }

    fn value(&mut self, _: &str) -> Result<f64> {
        Ok(self.1 as f64)
    }
}
