//! What every coupler must do, with two fields that have one number each.

use crate::{Check, Subject, agree, ensure};
use tenon_sdk::formula::short;
use tenon_sdk::prelude::*;

type Tried = Subject<dyn Coupler>;

pub const CHECKS: &[Check<Tried>] = &[
    Check {
        title: "windows: every field goes through each one exactly once",
        hint: "advance each field from `start` to `end`; to repeat that, `save` first and `restore` in between",
        run: |subject| Ok(subject.declaration.can(Ability::Transient) && march(subject, 4).map(|_| true)?),
    },
    Check {
        title: "convergence: shorter windows approach the coupled solution",
        hint: "`collect` every link from its sender and `deliver` it, in every window",
        run: converges,
    },
    Check {
        title: "steady: data pass along a chain of fields",
        hint: "`deliver` a link after its sender is solved, and before its receiver is",
        run: solves_a_chain,
    },
];

#[derive(Clone, Default)]
struct Field {
    time: f64,
    value: f64,
    received: Samples,
}

/// In time, a′ = −b and b′ = a. Steady, a = 1 and b = 2 a. Link i leaves field i.
struct Pair {
    fields: [Field; 2],
    saved: Option<[Field; 2]>,
}

impl Pair {
    fn start(subject: &Tried, transient: bool) -> Result<(Box<dyn Coupler>, Self)> {
        let links =
            (0..1 + usize::from(transient)).map(|from| Link::new("value", from, 1 - from, Vec::new()));
        let mut coupler =
            subject.build(&CouplerSetup::new(vec!["a".into(), "b".into()], links.collect(), transient))?;
        let first = f64::from(transient);
        let field = |value, other| Field { time: 0.0, value, received: Samples::single(0.0, vec![other]) };
        let mut pair = Self { fields: [field(first, 0.0), field(0.0, first)], saved: None };
        coupler.start(&mut pair).map(|()| (coupler, pair))
    }
}

impl Participants for Pair {
    fn collect(&mut self, link: usize) -> Result<Samples> {
        Ok(Samples::single(self.fields[link].time, vec![self.fields[link].value]))
    }

    fn deliver(&mut self, link: usize, samples: Samples) -> Result<()> {
        let sized = !samples.times.is_empty() && samples.values.len() == samples.times.len();
        ensure(sized, || "it delivered samples of the wrong length".into())?;
        self.fields[1 - link].received = samples;
        Ok(())
    }

    fn advance(&mut self, field: usize, start: f64, end: f64) -> Result<()> {
        let Field { time, value, received } = &mut self.fields[field];
        ensure((*time - start).abs() < 1e-12, || {
            format!("it advanced a field from t = {}, which stood at {}", short(start), short(*time))
        })?;
        *value += [-1.0, 1.0][field] * (end - start) * received.mean()[0];
        *time = end;
        Ok(())
    }

    fn solve(&mut self, field: usize) -> Result<()> {
        self.fields[field].value = [1.0, 2.0 * self.fields[field].received.end()[0]][field];
        Ok(())
    }

    fn save(&mut self) -> Result<()> {
        self.saved = Some(self.fields.clone());
        Ok(())
    }

    fn restore(&mut self) -> Result<()> {
        self.fields =
            self.saved.clone().ok_or_else(|| Error::failure("it restored the fields before saving them"))?;
        Ok(())
    }
}

/// The error at t = 1, where a = cos t and b = sin t.
fn march(subject: &Tried, windows: u32) -> Result<f64> {
    let (mut coupler, mut pair) = Pair::start(subject, true)?;
    for window in 0..windows {
        let [start, end] = [window, window + 1].map(|count| f64::from(count) / f64::from(windows));
        coupler.advance(start, end, &mut pair)?;
        let times = pair.fields.each_ref().map(|field| field.time);
        agree(&times, &[end; 2], 1e-12, |field| format!("after a window, the time of field {field}"))?;
    }
    Ok((pair.fields[0].value - 1_f64.cos()).hypot(pair.fields[1].value - 1_f64.sin()))
}

fn converges(subject: &Tried) -> Result<bool> {
    if !subject.declaration.can(Ability::Transient) {
        return Ok(false);
    }
    let (coarse, fine) = (march(subject, 10)?, march(subject, 40)?);
    ensure(fine < 0.35 * coarse, || {
        format!("the error is {} with 10 windows, and {} with 40", short(coarse), short(fine))
    })
}

fn solves_a_chain(subject: &Tried) -> Result<bool> {
    if !subject.declaration.can(Ability::Steady) {
        return Ok(false);
    }
    let (mut coupler, mut pair) = Pair::start(subject, false)?;
    coupler.solve(&mut pair)?;
    agree(&pair.fields.map(|field| field.value), &[1.0, 2.0], 1e-6, |field| {
        format!("the value of field {field}")
    })
}
