//! The next guess of a fixed-point iteration.

use crate::boundary::{Exported, Imported, finite, kind, unwrap_reply};
use crate::{Instance, Result};
use abi_stable::std_types::{ROption, RSlice, RSliceMut, RStr};
use serde::{Deserialize, Serialize};
use tenon_abi::{Message, Reply, tables};

/// What an accelerator is built on.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct AcceleratorSetup {
    /// The length of each quantity in the vector, in order. Their units may differ.
    pub parts: Vec<usize>,
}

impl AcceleratorSetup {
    /// A setup with these parts.
    pub fn new(parts: Vec<usize>) -> Self {
        Self { parts }
    }
}

/// Seeks the guess to which the fields give the same answer.
///
/// A scheme builds a new one whenever what it has learnt no longer holds: after a window that
/// failed, and when the vector or the length of the windows has changed.
pub trait Accelerator: Instance {
    /// Replaces a guess by a better one, given the answer to it. That need not be the guess which
    /// it made last: a scheme draws back from one on which a solver fails.
    fn improve(&mut self, guess: &mut [f64], answer: &[f64]) -> Result<()>;

    /// Ends a window, with the guess that has converged and its answer.
    fn accept(&mut self, _guess: &[f64], _answer: &[f64]) -> Result<()> {
        Ok(())
    }
}

kind!(Accelerator, "accelerator", AcceleratorSetup, Accelerator_TO);

impl tables::Accelerator for Exported<dyn Accelerator> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }
    fn improve(&mut self, guess: RSliceMut<'_, f64>, answer: RSlice<'_, f64>) -> Reply<()> {
        let guess: &mut [f64] = guess.into();
        self.call(|accelerator| {
            accelerator.improve(guess, &answer)?;
            finite("the accelerator's guess", guess, &answer)
        })
    }
    fn accept(&mut self, guess: RSlice<'_, f64>, answer: RSlice<'_, f64>) -> Reply<()> {
        self.call(|accelerator| accelerator.accept(&guess, &answer))
    }
}

impl Accelerator for Imported<Table> {
    fn improve(&mut self, guess: &mut [f64], answer: &[f64]) -> Result<()> {
        unwrap_reply(self.table.improve(guess.into(), answer.into()))
    }
    fn accept(&mut self, guess: &[f64], answer: &[f64]) -> Result<()> {
        unwrap_reply(self.table.accept(guess.into(), answer.into()))
    }
}
