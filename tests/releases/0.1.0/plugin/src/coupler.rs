use tenon_sdk::prelude::*;

/// Picard's iteration: repeats each window until the exchanged data stop changing.
#[parameters]
pub struct FrozenCoupler {
    /// The greatest change of a quantity in the last iteration, over its greatest value.
    #[key(default = 1e-8, above = 0)]
    tolerance: f64,
    /// When to give up.
    #[key(default = 50, least = 1)]
    max_iterations: usize,
}

impl Component for FrozenCoupler {
    type Kind = dyn Coupler;
    const NAME: &str = "FrozenCoupler";

    fn declare() -> Declaration {
        Declaration::default()
            .able(&[Ability::Steady, Ability::Transient])
            .need(Ability::Restore)
    }

    fn build(self, setup: CouplerSetup, _: &Host) -> Result<Box<dyn Coupler>> {
        Ok(Box::new(Picard(self, setup)))
    }
}

struct Picard(FrozenCoupler, CouplerSetup);

impl Instance for Picard {}

impl Picard {
    /// Iterates on a time window, or without one on the steady state.
    fn iterate(&self, window: Option<[f64; 2]>, fields: &mut dyn Participants) -> Result<()> {
        let Self(
            keys,
            CouplerSetup {
                links,
                fields: names,
                ..
            },
        ) = self;
        let first = (0..links.len()).map(|link| fields.collect(link));
        let first = first.collect::<Result<Vec<Samples>>>()?;
        let mut latest: Vec<Vec<f64>> = first.iter().map(|each| each.end().to_vec()).collect();
        let mut change = 0.0;
        fields.save()?;
        for _ in 0..keys.max_iterations {
            change = 0.0;
            for field in 0..names.len() {
                for link in (0..links.len()).filter(|&link| links[link].to == field) {
                    let values = latest[link].clone();
                    let samples = match window {
                        Some([start, end]) => {
                            Samples::single(end, values).starting_from(start, first[link].end())
                        }
                        None => Samples::single(0.0, values),
                    };
                    fields.deliver(link, samples)?;
                }
                match window {
                    Some([start, end]) => fields.advance(field, start, end)?,
                    None => fields.solve(field)?,
                }
                for link in (0..links.len()).filter(|&link| links[link].from == field) {
                    let values = fields.collect(link)?.end().to_vec();
                    change = relative_change(&latest[link], &values).max(change);
                    latest[link] = values;
                }
            }
            if change <= keys.tolerance {
                return Ok(());
            }
            if window.is_some() {
                fields.restore()?;
            }
        }
        let message = format!("the exchanged data still change by {change:.1e}");
        Err(Error::failure(message).help("try a smaller `time.step`, or `Subiterated`"))
    }
}

fn relative_change(old: &[f64], new: &[f64]) -> f64 {
    let size = new
        .iter()
        .map(|new| new.abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    let changes = old.iter().zip(new).map(|(old, new)| (new - old).abs());
    changes.fold(0.0, f64::max) / size
}

impl Coupler for Picard {
    fn advance(&mut self, start: f64, end: f64, fields: &mut dyn Participants) -> Result<()> {
        self.iterate(Some([start, end]), fields)
    }

    fn solve(&mut self, fields: &mut dyn Participants) -> Result<()> {
        self.iterate(None, fields)
    }
}

