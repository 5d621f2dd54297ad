//! The services of the host.

use crate::boundary::{encode, run_pieces, unwrap_reply};
use crate::{Choice, Error, Kind, Result};
use std::sync::Arc;
use tenon_abi::tables::HostObject;

/// A component's way to nested components, threads and the log.
///
/// The default has no host behind it, and is for unit tests. It runs on one thread, and the only
/// component that it can create is a dense linear solver, whichever one is asked for.
#[derive(Clone, Default)]
pub struct Host {
    pub(crate) table: Option<Arc<HostObject>>,
    /// Where the component stands in the case file.
    pub(crate) key: Vec<String>,
}

impl Host {
    #[doc(hidden)]
    pub fn connected(table: HostObject, key: Vec<String>) -> Self {
        Self { table: Some(Arc::new(table)), key }
    }

    /// Builds the component that a parameter names.
    pub fn create<K: Kind + ?Sized>(&self, choice: &Choice<K>, setup: &K::Setup) -> Result<Box<K>> {
        let Some(table) = &self.table else {
            return K::stand_in(setup)
                .ok_or_else(|| Error::failure("there is no host to ask for a component"));
        };
        let mut chosen = choice.chosen.clone();
        if chosen.key.is_empty() {
            chosen.key.clone_from(&self.key);
        }
        let object = unwrap_reply(table.create(K::NAME.into(), encode(&chosen)?, encode(setup)?))?;
        K::import(object).ok_or_else(|| {
            Error::input(format!("`{}` was built for another interface of a {}", chosen.method, K::NAME))
                .help("`tenon plugins` names its library: rebuild that against this release's SDK")
                .under(&chosen.key)
        })
    }

    /// The number of threads that the host runs.
    pub fn threads(&self) -> usize {
        self.table.as_ref().map_or(1, |table| table.threads())
    }

    /// Runs `work` on every item, on the host's threads, and returns when all are done.
    ///
    /// To get the same bits on any number of threads, let no sum depend on how work is split.
    pub fn for_each<T: Send>(&self, items: &mut [T], work: impl Fn(&mut T) + Sync) {
        match &self.table {
            Some(table) if items.len() > 1 => run_pieces(table, items, work),
            _ => items.iter_mut().for_each(work),
        }
    }

    /// Tells the user of something doubtful, and goes on.
    pub fn warn(&self, warning: Error) {
        if let (Some(table), Ok(warning)) = (&self.table, encode(&warning.under(&self.key))) {
            table.warn(warning);
        }
    }

    /// Says how much of a steady solve is done, from 0 to 1.
    pub fn progress(&self, fraction: f64) {
        if let Some(table) = &self.table {
            table.progress(fraction);
        }
    }
}
