//! The one error type of plugins and toolkits.

use crate::Point;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A value, or the reason why there is none.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What is to blame, which decides the program's exit status.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Fault {
    /// The case is wrong.
    Input,
    /// A plugin has broken a rule of the boundary, or has panicked.
    Bug,
    /// The case is valid, but could not be solved.
    #[default]
    #[serde(other)]
    Solve,
}

/// What went wrong, where, and what to try.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Error {
    /// What is to blame.
    pub fault: Fault,
    /// What was found.
    pub message: String,
    /// What would work.
    pub help: Option<Box<str>>,
    /// The keys that lead to the culprit in the case file.
    pub key: Vec<String>,
    /// Whether `key` starts at the top of the case, and not at the component's own parameters.
    pub rooted: bool,
    /// Where in space it happened.
    pub position: Option<Point>,
    /// When it happened, if that is known better than the time window.
    pub time: Option<f64>,
}

impl Error {
    /// The case is wrong.
    pub fn input(message: impl Into<String>) -> Self {
        Self { fault: Fault::Input, message: message.into(), ..Self::default() }
    }

    /// The solve failed.
    pub fn failure(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    /// A plugin has broken a rule of the boundary.
    pub fn bug(message: impl Into<String>) -> Self {
        Self { fault: Fault::Bug, message: message.into(), ..Self::default() }
            .help("this is a bug in its plugin")
    }

    /// Adds a way forward.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into().into());
        self
    }

    /// Blames the parameter `key`. Each further call names the key that encloses the last one.
    pub fn in_key(mut self, key: impl ToString) -> Self {
        if !self.rooted {
            self.key.insert(0, key.to_string());
        }
        self
    }

    /// Completes the key with the path from the top of the case.
    pub fn under<S: ToString>(mut self, path: &[S]) -> Self {
        if !self.rooted {
            self.key.splice(0..0, path.iter().map(S::to_string));
            self.rooted = true;
        }
        self
    }

    /// Says where in space it happened.
    pub fn at(mut self, position: Point) -> Self {
        self.position = Some(position);
        self
    }

    /// Says when it happened.
    pub fn when(mut self, time: f64) -> Self {
        self.time = Some(time);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
