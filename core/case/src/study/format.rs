//! The keys of a study file.

use indexmap::IndexMap;
use tenon_sdk::prelude::*;

/// One case under several methods, meshes or parameters. Its keys are parameters or paths, as for `--set`.
#[parameters]
pub struct StudyFile {
    /// The question that it answers.
    #[key(default)]
    pub title: String,
    /// The case file, from the folder of the study.
    pub case: String,
    /// Values for every run.
    #[key(default)]
    pub set: IndexMap<String, Verbatim>,
    /// The values to try for each key.
    #[key(default)]
    pub vary: IndexMap<String, Vec<Verbatim>>,
    /// How the keys of `vary` make rows.
    #[key(default = Combine::All)]
    pub combine: Combine,
    /// Named sets of keys that change together. Each is combined with all of `vary`.
    #[key(default)]
    pub alternatives: IndexMap<String, IndexMap<String, Verbatim>>,
    /// Ever finer meshes or steps, for each row's order and limit. Several keys advance together.
    #[key(default)]
    pub refine: IndexMap<String, Vec<Verbatim>>,
    /// Finds, for each row, where a result changes its sign.
    pub search: Option<SearchSpec>,
    /// The results to show. Left out, all of them.
    pub compare: Option<Vec<String>>,
    /// What a result, `found`, `order.RESULT` or `extrapolated.RESULT` should be, in formulas of the row's
    /// parameters. An alternative gives its own as `"expect.NAME"`. A `value` alone is only a reference for errors.
    #[key(default)]
    pub expect: IndexMap<String, Verbatim>,
    /// Whether the case's own `expect` holds for every row. Left out, it does where only methods and
    /// resolution change.
    pub same_problem: Option<bool>,
    /// The wall time after which a run is stopped.
    #[key(unit = "s", above = 0, most = 1e9)]
    pub time_limit: Option<f64>,
}

/// A value that is checked where it lands in the case.
#[parameters]
#[schemars(extend("x-verbatim" = true))]
pub struct Verbatim;

/// How the keys of `vary` make rows.
#[parameters]
#[derive(Copy, PartialEq)]
pub enum Combine {
    /// Every combination of their values.
    All,
    /// The case as it is, and then each value of each key alone.
    OneAtATime,
}

/// A search for the zero of a result.
#[parameters]
pub struct SearchSpec {
    /// The parameter or path to change.
    pub parameter: String,
    /// Two values, or formulas of the row's parameters, at which the result has opposite signs.
    pub between: [Verbatim; 2],
    /// The result.
    pub zero_of: String,
    /// The greatest error, relative to the value found.
    #[key(default = 0.01, least = 1e-14, below = 1)]
    pub tolerance: f64,
    /// When to give up.
    #[key(default = 60, least = 2, most = 1000)]
    pub max_runs: usize,
}
