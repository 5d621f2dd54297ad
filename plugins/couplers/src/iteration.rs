//! The fixed-point iteration of one window.

use crate::acceleration::Acceleration;
use crate::convergence::{Convergence, Residual, distance};
use crate::history::History;
use crate::sweep::{Sweep, Window};
use crate::trace::Trace;
use tenon_sdk::Fault;
use tenon_sdk::prelude::*;

/// After a guess that was too bold, the next keeps this part of the step that led to it.
const RETREAT: f64 = 0.1;
/// What still goes wrong after so many retreats in a row is not the fault of the guess.
const RETREATS: usize = 4;
/// A residual that has grown by this factor will not come back.
const DIVERGED: f64 = 1e20;

pub struct Iteration {
    pub sweep: Sweep,
    convergence: Convergence,
    acceleration: Acceleration,
    max_iterations: usize,
    host: Host,
    /// All passes through the fields so far.
    pub passes: usize,
    /// The greatest relative residual in each iteration of the last window.
    pub progress: Vec<f64>,
}

/// A window under way. The lists of traces have one for each link.
struct Attempt {
    window: Window,
    /// For a link that is not guessed, its answer in the iteration before.
    guesses: Vec<Trace>,
    /// The guesses of the iteration before.
    safe: Vec<Trace>,
    answers: Vec<Trace>,
    /// The residuals of each iteration.
    log: Vec<Vec<Residual>>,
    /// The count of passes at which it is given up.
    last_pass: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Converged,
    /// What is left comes from senders whose input has changed by rounding alone.
    Noise,
    Open,
    Diverged,
}

impl Iteration {
    pub fn new(
        sweep: Sweep,
        convergence: Convergence,
        accelerator: Choice<dyn Accelerator>,
        max_iterations: usize,
        host: &Host,
    ) -> Result<Self> {
        let guessed = sweep.links().filter(|&link| sweep.guesses(link)).collect();
        let (acceleration, host) = (Acceleration::new(accelerator, guessed, host)?, host.clone());
        Ok(Self { sweep, convergence, acceleration, max_iterations, host, passes: 0, progress: Vec::new() })
    }

    pub fn restart(&mut self, link: usize, samples: &Samples) {
        self.sweep.histories[link].restart(samples);
        self.convergence.restart(link, samples.end());
        if self.sweep.guesses(link) {
            self.acceleration.forget();
        }
    }

    /// Saves the fields, and leaves them converged at the end of the window that is called `name`.
    pub fn converge(&mut self, window: Window, name: &str, fields: &mut dyn Participants) -> Result<()> {
        self.progress.clear();
        fields.save()?;
        let answers = self.iterate(window, name, fields).inspect_err(|_| self.acceleration.forget())?;
        self.sweep.record(&answers);
        Ok(())
    }

    fn iterate(&mut self, window: Window, name: &str, fields: &mut dyn Participants) -> Result<Vec<Trace>> {
        let mut attempt = Attempt {
            window,
            guesses: self.sweep.guess(window, History::predict),
            safe: self.sweep.guess(window, History::hold),
            answers: Vec::new(),
            log: Vec::new(),
            last_pass: self.passes + self.max_iterations,
        };
        let mut unrelaxed = false;
        loop {
            self.pass(&mut attempt, fields).map_err(|error| self.failed(error, name, &attempt.log))?;
            if self.acceleration.links.is_empty() {
                return Ok(attempt.answers);
            }
            let verdict = self.judge(&mut attempt);
            let Attempt { guesses, safe, answers, log, last_pass, .. } = &mut attempt;
            // Noise is accepted only after a step that was not relaxed, for a short one proves nothing.
            if verdict == Verdict::Converged || verdict == Verdict::Noise && unrelaxed {
                return self.acceleration.accept(guesses, answers).map(|()| attempt.answers);
            }
            if verdict == Verdict::Diverged || self.passes >= *last_pass {
                return Err(self.unconverged(name, verdict, log));
            }
            safe.clone_from(guesses);
            unrelaxed = verdict == Verdict::Noise;
            if !unrelaxed {
                self.acceleration.improve(guesses, answers)?;
            }
            for link in self.sweep.links().filter(|&link| unrelaxed || !self.sweep.guesses(link)) {
                guesses[link].clone_from(&answers[link]);
            }
            match window {
                Some(_) => fields.restore()?,
                // A steady solve starts from the last one.
                None => fields.save().map(|()| self.report_progress(log))?,
            }
        }
    }

    /// Measures and logs the residuals of a pass.
    fn judge(&mut self, attempt: &mut Attempt) -> Verdict {
        let Attempt { guesses, safe, answers, log, .. } = attempt;
        guesses.iter_mut().zip(&*answers).for_each(|(guess, answer)| guess.conform(answer));
        let residuals =
            self.convergence.measure(&self.sweep, guesses, answers, log.first().map(|first| &first[..]));
        let still = |link: usize| {
            let change = match self.sweep.guesses(link) {
                true => distance(guesses[link].unknowns(), safe[link].unknowns()),
                false => residuals[link].size,
            };
            change <= residuals[link].rounding
        };
        let grown = |link: usize| {
            let first = log.iter().map(|each| each[link].size).find(|&size| size > 0.0);
            residuals[link].size >= DIVERGED * first.unwrap_or(f64::INFINITY)
        };
        let open = || self.sweep.links().filter(|&link| !residuals[link].passes());
        let verdict = match open().next() {
            None => Verdict::Converged,
            _ if open().any(grown) => Verdict::Diverged,
            _ if !log.is_empty() && open().all(|link| self.sweep.inputs(link).all(still)) => Verdict::Noise,
            _ => Verdict::Open,
        };
        self.progress.push(residuals.iter().map(Residual::relative).fold(0.0, f64::max));
        log.push(residuals);
        verdict
    }

    /// Runs the fields, drawing back towards the safe guesses while a solver fails or answers wildly.
    fn pass(&mut self, attempt: &mut Attempt, fields: &mut dyn Participants) -> Result<()> {
        let Attempt { window, guesses, safe, answers, log, last_pass } = attempt;
        let (links, mut retreats) = (&self.acceleration.links, 0);
        loop {
            self.passes += 1;
            let outcome = self.sweep.run(*window, guesses, answers, fields);
            // It takes an iteration for each link before all have felt the first guess.
            let wild = |first| {
                links
                    .iter()
                    .any(|&link| self.convergence.is_wild(link, &guesses[link], &answers[link], first))
            };
            let retreat = match &outcome {
                Ok(()) => log.get(..links.len()).is_some_and(wild),
                Err(error) => error.fault != Fault::Input,
            };
            if !retreat || retreats == RETREATS || self.passes >= *last_pass {
                return outcome;
            }
            links.iter().for_each(|&link| safe[link].conform(&guesses[link]));
            if links.iter().all(|&link| guesses[link] == safe[link]) {
                return outcome;
            }
            for &link in links {
                let pairs = guesses[link].unknowns_mut().zip(safe[link].unknowns());
                pairs.for_each(|(guess, safe)| *guess = safe + RETREAT * (*guess - safe));
            }
            retreats += 1;
            fields.restore()?;
        }
    }

    /// The part of the digits that has been won.
    fn report_progress(&self, log: &[Vec<Residual>]) {
        let digits = |residuals: &[Residual]| residuals.iter().map(Residual::excess).fold(1.0, f64::max).ln();
        let fraction = 1.0 - digits(&log[log.len() - 1]) / digits(&log[0]);
        if fraction.is_finite() {
            self.host.progress(fraction.max(0.0));
        }
    }

    /// The link that is furthest from its limit, and its residuals in words.
    fn worst(&self, log: &[Vec<Residual>]) -> (usize, String) {
        let last = &log[log.len() - 1];
        let link =
            self.sweep.links().max_by(|&a, &b| last[a].excess().total_cmp(&last[b].excess())).unwrap_or(0);
        let mut sizes: Vec<String> = log.iter().map(|each| format!("{:.2e}", each[link].size)).collect();
        if sizes.len() > 8 {
            sizes.splice(3..sizes.len() - 4, ["...".to_owned()]);
        }
        let (what, limit) = (self.sweep.describe(link), last[link].limit.max(last[link].rounding));
        (link, format!("the residuals of {what} were {}, against a limit of {limit:.2e}", sizes.join(", ")))
    }

    fn unconverged(&self, name: &str, verdict: Verdict, log: &[Vec<Residual>]) -> Error {
        let (link, residuals) = self.worst(log);
        // Drawing back from wild answers keeps a divergence in bounds, but above where it began.
        let sizes = || log.iter().map(|each| each[link].size);
        let grew = log.len() >= 8 && sizes().rev().take(4).sum::<f64>() > 2.0 * sizes().take(4).sum::<f64>();
        let halve = if self.sweep.setup.transient { ", allow `max_halvings`" } else { "" };
        let failure = |cause: &str| {
            Error::failure(format!("the coupling of {name} did not converge, as {cause}: {residuals}"))
                .under(&self.sweep.setup.links[link].key)
        };
        if verdict == Verdict::Diverged || grew {
            return failure("its iteration diverges").help(format!(
                "use `IqnIls`, `Aitken` or a smaller `relaxation`{halve}; or turn the exchanges round, \
                 so that the stiffer field or the better conductor receives the load or the flux"
            ));
        }
        failure(&format!("it has used all {} iterations", self.max_iterations))
            .help(format!(
                "if they fall, raise `max_iterations`; if they grow, use `IqnIls` or a smaller `relaxation`{halve}; \
                 if they stall, tighten the solvers' own tolerances, or give the quantity an `absolute` limit in `measures`"
))
    }

    /// Says how far the iteration had come when a solver failed.
    fn failed(&self, mut error: Error, name: &str, log: &[Vec<Residual>]) -> Error {
        if error.fault == Fault::Input || log.is_empty() {
            return error;
        }
        let (_, residuals) = self.worst(log);
        error.message =
            format!("the coupling of {name} did not converge: {residuals}; then {}", error.message);
        let help = error.help.take().map(|help| format!("; or else {help}")).unwrap_or_default();
        error.help(format!("if they grow, use `IqnIls` or a smaller `relaxation`{help}"))
    }
}

impl Instance for Iteration {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.count("passes", &mut self.passes)?;
        state.array("progress", On::Whole, &mut self.progress)?;
        state.nested("histories", &mut self.sweep)?;
        state.nested("convergence", &mut self.convergence)?;
        state.kept(|state| state.nested("acceleration", &mut self.acceleration))
    }
}
