//! The results of a case: recorded at every step, and completed at the end.

pub mod curves;
mod gauge;
mod oscillation;
mod profile;
mod reading;
mod tally;

pub use gauge::{Gauge, Recipe};
pub use reading::{Reading, find_on_line, inside};
pub use tally::Tally;

use crate::host::Services;
use crate::simulation::Simulation;
use indexmap::IndexMap;
use profile::Profile;
use serde::{Deserialize, Serialize};
use tenon_case::{Case, Measurement, Trend, short};
use tenon_report::{Curve, History};
use tenon_sdk::Error;
use tenon_sdk::formula::Program;
use tenon_sdk::prelude::Site;

enum Source {
    Gauge(Box<Gauge>),
    Value { field: Option<usize>, name: String },
    Work { pairs: Vec<[usize; 2]>, received: bool },
    History { of: usize, after: f64, trend: Trend },
    Formula(Program),
}

struct Entry {
    name: String,
    source: Source,
    needs: Vec<usize>,
    /// Whether it is worked out only at the end.
    late: bool,
}

/// What has been recorded, for a checkpoint.
#[derive(Serialize, Deserialize, Default)]
#[serde(default)]
pub struct Progress {
    pub history: History,
    latest: IndexMap<String, Option<f64>>,
    sites: IndexMap<String, Vec<Site>>,
}

pub struct Results {
    entries: Vec<Entry>,
    order: Vec<usize>,
    /// The latest value of each; `None` where it cannot be determined.
    latest: Vec<Option<f64>>,
    profiles: Vec<Profile>,
    pub history: History,
}

impl Results {
    /// Takes the results out of the case, and tells `services` of probes that miss.
    pub fn new(case: &mut Case, simulation: &mut Simulation, services: &Services) -> Self {
        let (network, count) = (&mut simulation.network, case.results.len());
        let entry = |(name, measurement): (String, Measurement)| {
            let needs = measurement.needs(count);
            let source = match measurement {
                Measurement::Field { of, on, by }
                    if let Some(index) = network.names.get_index_of(&on.field) =>
                {
                    let gauge = Gauge::new(
                        index,
                        &network.fields[index],
                        Recipe { name: name.clone(), formula: of, region: on, reduction: by },
                    );
                    gauge
                        .check(&mut network.fields[index])
                        .unwrap_or_else(|error| services.fail(&error.under(&["results", &name])));
                    Source::Gauge(Box::new(gauge))
                }
                // Its field could not be built, so the run will not start.
                Measurement::Field { .. } => Source::Formula(Program::number(f64::NAN)),
                Measurement::Value { of, on } => {
                    Source::Value { field: on.and_then(|on| network.names.get_index_of(&on)), name: of }
                }
                Measurement::Work { pairs, received } => Source::Work { pairs, received },
                Measurement::History { of, after, trend } => Source::History { of, after, trend },
                Measurement::Formula(program) => Source::Formula(program),
            };
            Entry { late: matches!(source, Source::History { .. }), name, source, needs }
        };
        let mut entries: Vec<Entry> = std::mem::take(&mut case.results).into_iter().map(entry).collect();
        for &index in &case.result_order {
            entries[index].late |= entries[index].needs.iter().any(|&need| entries[need].late);
        }
        let columns = entries
            .iter()
            .filter(|entry| !entry.late)
            .map(|entry| (entry.name.clone(), Vec::new()))
            .collect();
        let profile = |(name, profile): (String, tenon_case::Profile)| {
            let index = network.names.get_index_of(&profile.on.field)?;
            let profile = Profile::new(name, index, &network.fields[index], profile);
            profile.check(&mut network.fields[index]).unwrap_or_else(|error| services.fail(&error));
            Some(profile)
        };
        Self {
            profiles: std::mem::take(&mut case.profiles).into_iter().filter_map(profile).collect(),
            entries,
            order: case.result_order.clone(),
            latest: vec![None; count],
            history: History { columns, ..History::default() },
        }
    }

    fn formula(latest: &[Option<f64>], program: &Program, needs: &[usize], time: f64) -> Option<f64> {
        let variables: Vec<f64> =
            latest.iter().map(|value| value.unwrap_or(f64::NAN)).chain([time]).collect();
        needs.iter().all(|&need| variables[need].is_finite()).then(|| program.at(&variables))
    }

    /// Measures now, and returns the new row of the history.
    pub fn record(&mut self, time: f64, simulation: &mut Simulation) -> Result<Vec<f64>, Error> {
        for &index in &self.order {
            let Entry { source, needs, late: false, .. } = &mut self.entries[index] else { continue };
            self.latest[index] = match source {
                Source::Gauge(gauge) => gauge.read(&mut simulation.network.fields[gauge.field])?,
                Source::Value { field, name } => {
                    Some(simulation.value(*field, name)?).filter(|value| value.is_finite())
                }
                Source::Work { pairs, received } => Some(simulation.work(pairs, *received)),
                Source::Formula(program) => Self::formula(&self.latest, program, needs, time),
                Source::History { .. } => None,
            };
        }
        let recorded = self.entries.iter().zip(&self.latest).filter(|(entry, _)| !entry.late);
        let row: Vec<f64> =
            [time].into_iter().chain(recorded.map(|(_, value)| value.unwrap_or(f64::NAN))).collect();
        self.history.times.push(time);
        self.history.columns.values_mut().zip(&row[1..]).for_each(|(column, &value)| column.push(value));
        Ok(row)
    }

    pub fn progress(&self, simulation: &Simulation) -> Progress {
        let sites = |entry: &Entry| match &entry.source {
            Source::Gauge(gauge) => {
                Some((entry.name.clone(), gauge.kept_sites(&simulation.network.fields[gauge.field])?))
            }
            _ => None,
        };
        Progress {
            history: self.history.clone(),
            latest: self.entries.iter().map(|entry| entry.name.clone()).zip(self.latest.clone()).collect(),
            sites: self.entries.iter().filter_map(sites).collect(),
        }
    }

    /// Goes on from the progress of the same recorded results, which may have come in another order.
    pub fn recall(&mut self, mut progress: Progress, simulation: &Simulation) -> Result<(), Error> {
        for (name, column) in &mut self.history.columns {
            let saved = progress
                .history
                .columns
                .swap_remove(name)
                .filter(|saved| saved.len() == progress.history.times.len());
            *column =
                saved.ok_or_else(|| Error::failure(format!("`{name}` was not recorded at every step")))?;
        }
        (self.history.times, self.history.monitors) = (progress.history.times, progress.history.monitors);
        for (entry, latest) in self.entries.iter_mut().zip(&mut self.latest) {
            *latest = progress.latest.get(&entry.name).copied().flatten();
            if let (Source::Gauge(gauge), Some(sites)) =
                (&mut entry.source, progress.sites.swap_remove(&entry.name))
            {
                gauge.recall(sites, &simulation.network.fields[gauge.field])?;
            }
        }
        Ok(())
    }

    /// The profiles as they are now.
    pub fn profiles(&mut self, simulation: &mut Simulation, case: &Case) -> Result<Vec<Curve>, Error> {
        let network = &mut simulation.network;
        let read = |profile: &mut Profile| {
            profile.read(&network.names[profile.field], &mut network.fields[profile.field], &case.units)
        };
        self.profiles.iter_mut().map(read).collect()
    }

    fn trend(&self, of: usize, after: f64, trend: Trend) -> Option<f64> {
        let first = self.history.times.partition_point(|&time| time < after * (1.0 - 1e-12));
        let (times, values) =
            (&self.history.times[first..], &self.history.columns.get(&self.entries[of].name)?[first..]);
        match trend {
            Trend::Amplitude if values.len() < 2 || !values.iter().all(|value| value.is_finite()) => None,
            Trend::Amplitude => Some(
                0.5 * (values.iter().copied().reduce(f64::max)? - values.iter().copied().reduce(f64::min)?),
            ),
            Trend::Frequency => oscillation::dominant(times, values)?.frequency,
            Trend::GrowthRate => Some(oscillation::dominant(times, values)?.growth),
        }
    }

    /// Works out the results of histories, and tells `services` of each result that has no value.
    pub fn complete(&mut self, services: &Services) {
        let time = self.history.times.last().copied().unwrap_or_default();
        for &index in &self.order {
            let Entry { name, source, needs, late } = &self.entries[index];
            match source {
                Source::History { of, after, trend } => self.latest[index] = self.trend(*of, *after, *trend),
                Source::Formula(program) if *late => {
                    self.latest[index] = Self::formula(&self.latest, program, needs, time)
                }
                _ => {}
            }
            let help = match (self.latest[index], source) {
                (Some(value), _) if value.is_finite() => continue,
                (Some(value), _) => {
                    let error = Error::input(format!("the formula of `{name}` gives {value}"));
                    let help = "look for a root or logarithm of a negative number, or a division by zero";
                    services.fail(&error.help(help).under(&["results", name]));
                    continue;
                }
                (None, Source::History { of, after, .. }) => format!(
                    "from t = {} on, `{}` is too short, has gaps or does not oscillate: run for longer, or lower `after`",
                    short(*after),
                    self.entries[*of].name
                ),
                (None, Source::Gauge(_)) => "the mesh has moved away from the probe".into(),
                (None, Source::Value { .. } | Source::Work { .. }) => {
                    "the component has no such value at present".into()
                }
                (None, Source::Formula(_)) => "it uses a result that has no value".into(),
            };
            services.warn(
                &Error::input(format!("`{name}` cannot be determined")).help(help).under(&["results", name]),
            );
        }
    }

    /// Every result by name. A solve that did not `finish` has none: its history is all that is left.
    pub fn values(&self, finished: bool) -> IndexMap<String, Option<f64>> {
        let value = |value: &Option<f64>| value.filter(|value| finished && value.is_finite());
        self.entries.iter().map(|entry| entry.name.clone()).zip(self.latest.iter().map(value)).collect()
    }
}
