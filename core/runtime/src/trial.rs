//! Components and cases in the hands of a test, which takes the steps itself.

use crate::Registry;
use crate::crew::Crew;
use crate::host::Services;
use crate::run::{Observer, Request, assemble, next_end};
use crate::schedule::has_ended;
use crate::simulation::Simulation;
use std::sync::Arc;
use tenon_case::{Diagnostic, Document, Severity, Time};
use tenon_sdk::boundary::Chosen;
use tenon_sdk::prelude::*;

/// An observer that is told in vain.
pub struct Unwatched;

impl Observer for Unwatched {
    fn diagnostic(&self, _: &Diagnostic) {}

    fn progress(&self, _: f64, _: Option<f64>) {}
}

/// A host on one thread that builds components outside any case.
pub fn bare_host(registry: &Arc<Registry>) -> Host {
    Services::new(registry.clone(), Crew::new(1), Document::default(), Arc::new(Unwatched), None).host(&[])
}

/// A case that has been built and started.
pub struct Trial {
    simulation: Simulation,
    services: Arc<Services>,
    span: Option<Time>,
    time: f64,
}

impl Trial {
    /// The error is the first that a run would report.
    pub fn new(request: &Request) -> Result<Self, Diagnostic> {
        let (case, simulation, services) = assemble(request, None);
        match services.diagnostics().into_iter().find(|each| each.severity > Severity::Warning) {
            Some(error) => Err(error),
            None => Ok(Self { simulation, services, span: case.time, time: 0.0 }),
        }
    }

    /// Each way in which the case has built a component of this kind and name.
    pub fn choices(&self, kind: &str, name: &str) -> Vec<Chosen> {
        self.services.choices(kind, name)
    }

    /// Whether the case advances in time.
    pub fn is_transient(&self) -> bool {
        self.span.is_some()
    }

    /// Solves a steady case, or takes this `part` of the next window if one is left.
    pub fn step(&mut self, part: f64) -> Result<()> {
        let Some(span) = self.span else { return self.simulation.solve() };
        if !has_ended(self.time, span.end) {
            let end = next_end(&mut self.simulation, span, self.time)?;
            let end = end - (1.0 - part) * (end - self.time);
            self.simulation.advance(self.time, end)?;
            self.time = end;
        }
        Ok(())
    }

    /// The solver of a field, and its mesh as it stands.
    pub fn solver(&mut self, field: &str) -> Option<(&mut dyn FieldSolver, &Mesh)> {
        let network = &mut self.simulation.network;
        network.fields[network.names.get_index_of(field)?].solver()
    }
}

impl Instance for Trial {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.number("time", &mut self.time)?;
        self.simulation.state(state)
    }
}
