//! What a run takes. Components tell their part through values of agreed names.

use crate::host::Services;
use crate::simulation::Simulation;
use indexmap::IndexMap;
use tenon_report::{Cost, RankUse};
use tenon_sdk::Result;

/// Records the `iterations` and the `residual` of each window, for whoever gives them.
pub struct Monitors(Vec<Monitor>);

struct Monitor {
    /// None for the coupler.
    field: Option<usize>,
    name: &'static str,
    /// The last reading of a solver's count, which runs on from window to window.
    before: f64,
}

impl Monitors {
    pub fn new(simulation: &Simulation) -> Self {
        let givers = [None].into_iter().chain((0..simulation.network.fields.len()).map(Some));
        let all = givers
            .flat_map(|field| ["iterations", "residual"].map(|name| Monitor { field, name, before: 0.0 }));
        Self(all.filter(|monitor| simulation.gives(monitor.field, monitor.name)).collect())
    }

    pub fn counts(&self) -> Vec<f64> {
        self.0.iter().map(|monitor| monitor.before).collect()
    }

    pub fn recall(&mut self, counts: &[f64]) {
        self.0.iter_mut().zip(counts).for_each(|(monitor, &count)| monitor.before = count);
    }

    pub fn record(
        &mut self,
        simulation: &mut Simulation,
        into: &mut IndexMap<(String, String), Vec<f64>>,
    ) -> Result<()> {
        for (index, Monitor { field, name, before }) in self.0.iter_mut().enumerate() {
            let mut value = simulation.value(*field, name)?;
            if field.is_some() && *name == "iterations" {
                value -= std::mem::replace(before, value);
            }
            match into.get_index_mut(index) {
                Some((_, values)) => values.push(value),
                // Before the first window there is nothing to count.
                None => {
                    let owner = field.map_or("coupling", |field| &simulation.network.names[field]);
                    into.insert((owner.into(), (*name).into()), vec![f64::NAN]);
                }
            }
        }
        Ok(())
    }
}

/// The cost of a run that has taken so many `windows`.
pub fn measure(simulation: &mut Simulation, cpu_s: f64, windows: usize, cells: usize) -> Cost {
    let fields = simulation.network.fields.len();
    let mut value = |field, name| {
        let given = simulation.gives(field, name).then(|| simulation.value(field, name).ok());
        given.flatten().filter(|value| value.is_finite() && *value > 0.0)
    };
    let coupled = value(None, "mean_iterations").map(|mean| (mean * windows.max(1) as f64).round());
    let mut total = |name| (0..fields).filter_map(|field| value(Some(field), name)).reduce(|a, b| a + b);
    let iterations = coupled.or_else(|| total("iterations")).or_else(|| total("steps"));
    Cost { cpu_s, peak_memory_mb: peak_memory(), cells, unknowns: total("unknowns"), iterations }
}

/// The processor time of this process, and its peak memory.
pub fn spent() -> (f64, Option<f64>) {
    (cpu_time::ProcessTime::try_now().map_or(0.0, |now| now.as_duration().as_secs_f64()), peak_memory())
}

/// What each rank had and took, if there are several.
pub fn of_ranks(simulation: &mut Simulation, services: &Services) -> Result<Vec<RankUse>> {
    let spent =
        services.team.iter().map(|team| team.account(services)).next().transpose()?.unwrap_or_default();
    let rank = |(cpu_s, peak_memory_mb)| RankUse { cpu_s, peak_memory_mb, ..RankUse::default() };
    let (mut ranks, network) = (Vec::from_iter(spent.into_iter().map(rank)), &mut simulation.network);
    for (name, field) in network.names.iter().zip(&mut network.fields) {
        let counts = field.split.as_mut().map(|split| split.cell_counts()).transpose()?;
        for (rank, [cells, ghosts]) in ranks.iter_mut().zip(counts.unwrap_or_default()) {
            rank.cells.insert(name.clone(), cells);
            rank.ghosts.insert(name.clone(), ghosts);
        }
    }
    Ok(ranks)
}

/// `getrusage` would not do: on Linux it includes what the parent held when it started this process.
fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1.024e-3)
}
