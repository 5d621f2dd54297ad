use tenon_sdk::prelude::*;

broken!(
    Scheme,
    Coupler,
    CouplerSetup,
    ["Repeating", "Silent", "Truncating"],
    |mistake, setup, _| Ok::<_, Error>(Spoilt(mistake, setup)),
    Declaration::default().able(&[Ability::Steady, Ability::Transient])
);

struct Spoilt(&'static str, CouplerSetup);

impl Instance for Spoilt {}

impl Coupler for Spoilt {
    fn advance(&mut self, start: f64, end: f64, fields: &mut dyn Participants) -> Result<()> {
        if self.0 == "Truncating" {
            fields.deliver(0, Samples::single(end, Vec::new()))?;
        }
        let repeated = (self.0 == "Repeating").then_some(0);
        (0..self.1.fields.len()).chain(repeated).try_for_each(|field| fields.advance(field, start, end))
    }

    fn solve(&mut self, fields: &mut dyn Participants) -> Result<()> {
        (0..self.1.fields.len()).try_for_each(|field| fields.solve(field))
    }
}
