//! Being one of the processes that `mpirun` or `srun` has started.

use std::sync::Arc;
use tenon_case::Diagnostic;
use tenon_runtime::{Registry, Team};

/// The variables with a process's rank and the number of ranks: of Open MPI, of MVAPICH, of MPICH and its
/// kin, and of `srun`. Slurm's come last, since `mpirun` starts its helpers by `srun`.
const VARIABLES: [[&str; 2]; 4] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

#[derive(Clone, Copy)]
pub struct Launch {
    pub rank: usize,
    count: usize,
}

fn variable(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.trim().parse().ok()
}

/// The threads of each rank, unless the user says.
pub fn threads_per_rank() -> usize {
    variable("SLURM_CPUS_PER_TASK").unwrap_or(1).max(1)
}

impl Launch {
    /// This process's place, if it is one of several.
    pub fn detect() -> Option<Self> {
        let read = |[rank, count]: &[&str; 2]| Some(Self { rank: variable(rank)?, count: variable(count)? });
        VARIABLES.iter().find_map(read).filter(|launch| launch.count > 1)
    }

    /// Meets the others. It is `None` for a rank that cannot, and leaves it to the first to say why.
    pub fn join(self, registry: &Arc<Registry>) -> Result<Option<Arc<Team>>, Diagnostic> {
        let count = self.count;
        let refusal = match Team::join(registry) {
            Some(Ok(team)) if team.count() == count => return Ok(Some(team)),
            Some(Err(error)) => {
                let message = format!("rank {} cannot join the others: {}", self.rank, error.message);
                return Err(Diagnostic::input(message, "try the launcher with another program"));
            }
            Some(Ok(team)) => Diagnostic::input(
                format!("the launcher started {count} ranks, but the communicator finds {}", team.count()),
                "use the launcher of the MPI that the plugin was built with; `srun` may need `--mpi=pmix`",
            ),
            None => Diagnostic::input(
                format!("`tenon` was started on {count} ranks, but no plugin is installed that joins them"),
                "run `tenon plugin install plugins/mpi` in Tenon's source; or add `--alone` if each process has a \
                 job of its own",
            ),
        };
        if self.rank == 0 { Err(refusal) } else { Ok(None) }
    }
}
