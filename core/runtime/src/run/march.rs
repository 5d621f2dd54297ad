//! The time loop.

use super::{Run, next_end};
use crate::schedule::{Snapshots, has_ended, reported};
use std::time::{Duration, Instant};
use tenon_report::Writer;
use tenon_sdk::{Error, Result};

/// The most work that a kill can cost, unless one window takes longer.
const BETWEEN_CHECKPOINTS: Duration = Duration::from_secs(180);

/// Why the loop ended, if no solve failed.
#[derive(Clone, Copy, PartialEq)]
pub enum Halt {
    Finished,
    Interrupted,
    /// The files cannot be written, or a solve did fail.
    Broken,
}

impl Run<'_> {
    /// The case's end, which is 0 if it is steady.
    pub(super) fn end(&self) -> f64 {
        self.case.time.map_or(0.0, |time| time.end)
    }

    /// Solves, records and saves. A start that is `inherited` from another run is saved too, since the case lacks it.
    pub(super) fn march(&mut self, writer: Option<&Writer>, inherited: bool) -> Result<Halt> {
        let (mut snapshots, observer) =
            (Snapshots::new(self.case.output.snapshots, self.end()), &self.services.observer);
        let (mut last_saved, resumed) = (Instant::now(), self.saved.is_some());
        if self.case.time.is_none() && !resumed {
            self.simulation.solve()?;
        }
        let mut written = if resumed {
            let (time, due) =
                (reported(self.time, self.end()), snapshots.due(reported(self.time, self.end())));
            // A run that had ended may be asked for its last frame only now.
            let is_missing = due
                && time == self.end()
                && self.frames.iter().all(|frames| frames.last().is_none_or(|last| last.0 != time));
            writer.filter(|_| is_missing).map_or(Ok(true), |writer| self.take_frames(writer))?
        } else {
            self.record(&mut snapshots, writer)?
        };
        if let Some(writer) = writer.filter(|_| inherited && written && self.case.time.is_some()) {
            written = self.save(writer, false)?;
        }
        let first = self.time;
        while let Some(span) = self.case.time.filter(|span| written && !has_ended(self.time, span.end)) {
            if let Some(writer) = writer.filter(|_| observer.is_stopping()) {
                return Ok(if self.save(writer, false)? { Halt::Interrupted } else { Halt::Broken });
            }
            self.simulation.regrid()?;
            let end = next_end(&mut self.simulation, span, self.time)?;
            self.simulation.advance(self.time, end)?;
            (self.time, self.steps) = (end, self.steps + 1);
            observer.progress((end - first) / (span.end - first), Some(end));
            written = self.record(&mut snapshots, writer)?;
            let asked =
                self.case.output.checkpoint_every.is_some_and(|every| self.steps.is_multiple_of(every));
            let due =
                written && (asked || last_saved.elapsed() > BETWEEN_CHECKPOINTS) && !has_ended(end, span.end);
            if let Some(writer) = writer.filter(|_| due) {
                (written, last_saved) = (self.save(writer, false)?, Instant::now());
            }
        }
        let saved = written && writer.map_or(Ok(true), |writer| self.save(writer, true))?;
        Ok(if saved { Halt::Finished } else { Halt::Broken })
    }

    /// False means that the files cannot be written.
    fn record(&mut self, snapshots: &mut Snapshots, writer: Option<&Writer>) -> Result<bool> {
        let mut row = self.results.record(self.time, &mut self.simulation)?;
        let Some(writer) = writer else { return Ok(true) };
        self.monitors.record(&mut self.simulation, &mut self.results.history.monitors)?;
        row[0] = reported(self.time, self.end());
        let due = snapshots.due(row[0]);
        Ok(writer.row(row) && (!due || self.take_frames(writer)?))
    }

    fn take_frames(&mut self, writer: &Writer) -> Result<bool> {
        let (time, mut written) = (reported(self.time, self.end()), true);
        let fields = self.simulation.network.fields.iter_mut().enumerate();
        for (index, field) in fields.filter(|(_, field)| field.mesh.cell_count() > 0) {
            written &=
                writer.frame(tenon_report::Frame { time, ..field.frame(index, false, Some(writer.path()))? });
            self.frames[index].push((time, field.generation));
        }
        Ok(written)
    }

    /// Leaves a frame of each mesh that has an inverted cell, and has the error name its file.
    pub(super) fn show_inverted(&mut self, writer: &Writer, error: &mut Error) {
        let network = &mut self.simulation.network;
        for (index, (name, field)) in network.names.iter().zip(&mut network.fields).enumerate() {
            if field.is_inverted() == Ok(true)
                && let Ok(mut frame) = field.frame(index, true, Some(writer.path()))
            {
                let ending = if frame.pieces.is_some() { "pvtu" } else { "vtu" };
                let file = format!("{}.{ending}", frame.file.insert(format!("{name}_inverted")));
                let help = error.help.take().map(|help| format!("{help}; ")).unwrap_or_default();
                error.help = Some(format!("{help}{file} shows the mesh, with its `quality`").into());
                writer.frame(frame);
            }
        }
    }
}
