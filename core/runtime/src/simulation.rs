//! The fields of a case, built and joined.

use crate::checkpoint::{Pieces, Replacement};
use crate::clock::aside;
use crate::exchange::Channel;
use crate::field::Field;
use crate::host::Services;
use crate::ranks::Holding;
use crate::results::curves;
use crate::work::Account;
use indexmap::IndexSet;
use std::sync::Arc;
use tenon_case::{Case, Exchange, Measurement};
use tenon_sdk::Snapshot;
use tenon_sdk::prelude::*;
use tenon_sdk::{Answer, Question};

/// The fields in the order in which they run, and the channels between them.
#[derive(Default)]
pub struct Network {
    pub names: IndexSet<String>,
    pub fields: Vec<Field>,
    channels: Vec<Channel>,
    /// One for each load whose work a result asks for.
    accounts: Vec<Account>,
    saved: Option<Snapshot>,
}

pub struct Simulation {
    pub network: Network,
    coupler: Option<Box<dyn Coupler>>,
    /// The names of the coupler's single numbers.
    values: Vec<String>,
    /// The components that cannot save their state, so that no checkpoint would be whole.
    pub unsaved: Vec<String>,
}

impl Simulation {
    /// Builds what it can, taking the fields out of the case, and tells `services` of every error.
    pub fn build(case: &mut Case, services: &Arc<Services>) -> Self {
        let (exchanges, transient) =
            (case.coupling.as_ref().map_or(&[][..], |coupling| &coupling.exchanges), case.time.is_some());
        let solvers = case
            .fields
            .values()
            .filter_map(|field| field.solver.as_ref())
            .map(|each| (each.choice.name(), &each.declaration));
        let movers = case
            .fields
            .values()
            .filter_map(|field| field.mover.as_ref())
            .map(|each| (each.choice.name(), &each.declaration));
        let scheme = case.coupling.iter().map(|each| (each.scheme.choice.name(), &each.scheme.declaration));
        let unsaved =
            solvers.chain(movers).chain(scheme).filter(|(_, declaration)| !declaration.can(Ability::Restore));
        let unsaved = unsaved.map(|(name, _)| name.to_owned()).collect();
        let senders = exchanges.iter().map(|exchange| &exchange.from.field);
        let order: IndexSet<String> = senders.chain(case.fields.keys()).cloned().collect();
        let mut network = Network::default();
        for name in &order {
            let Some(field) = case.fields.swap_remove(name) else { continue };
            let driving =
                exchanges.iter().filter(|exchange| exchange.drives_mesh && exchange.to.field == *name);
            match Field::new(
                name,
                field,
                None,
                transient,
                driving.map(|exchange| &exchange.to).cloned().collect::<Vec<_>>(),
                services,
            ) {
                Ok(field) => {
                    network.names.insert(name.clone());
                    network.fields.push(field);
                }
                Err(errors) => errors.iter().for_each(|error| services.fail(error)),
            }
        }
        let mut links = Vec::new();
        for (index, exchange) in exchanges.iter().enumerate() {
            let ends = [&exchange.from, &exchange.to].map(|end| network.names.get_index_of(&end.field));
            let [Some(from), Some(to)] = ends else { continue };
            let alike = |other: &&Exchange| {
                other.to.field == exchange.to.field && other.drives_mesh == exchange.drives_mesh
            };
            let inlet = exchanges[..index].iter().filter(alike).count();
            match Channel::new(
                exchange,
                &mut network.fields,
                [from, to],
                inlet,
                &services.host(&exchange.key),
            ) {
                Ok(channel) => network.channels.push(channel),
                Err(error) => services.fail(&error.under(&exchange.key)),
            }
            let mut link = Link::new(&exchange.sent.name, from, to, exchange.key.clone());
            link.conserved = exchange.received.conserved;
            links.push(link);
        }
        let worked = case.results.values().flat_map(|result| match result {
            Measurement::Work { pairs, .. } => &pairs[..],
            _ => &[],
        });
        network.accounts = worked.copied().collect::<IndexSet<_>>().into_iter().map(Account::new).collect();
        let setup = CouplerSetup::new(network.names.iter().cloned().collect(), links, transient);
        let built =
            case.coupling.as_ref().map(|coupling| services.host(&[]).create(&coupling.scheme.choice, &setup));
        let values = case.coupling.iter().flat_map(|coupling| &coupling.scheme.declaration.values);
        Self {
            network,
            unsaved,
            values: values.map(|value| value.name.clone()).collect(),
            coupler: built.and_then(|built| built.inspect_err(|error| services.fail(error)).ok()),
        }
    }

    /// Passes the initial data along every channel, and starts the fields from them.
    pub fn start(&mut self) -> Result<()> {
        for link in 0..self.network.channels.len() {
            let samples = self.network.collect(link)?;
            self.network.deliver(link, samples)?;
        }
        self.network.fields.iter_mut().try_for_each(Field::start)?;
        self.network.lay_accounts()?;
        self.coupler.iter_mut().try_for_each(|coupler| coupler.start(&mut self.network))
    }

    /// Between windows, replaces each mesh whose mover has a better one.
    pub fn regrid(&mut self) -> Result<()> {
        for field in 0..self.network.fields.len() {
            if self.network.fields[field].regrid()? {
                self.follow(field)?;
            }
        }
        Ok(())
    }

    /// Lays the exchanges of a field again, on the mesh that has replaced its own.
    fn follow(&mut self, field: usize) -> Result<()> {
        for link in 0..self.network.channels.len() {
            let changed = self.network.channels[link].follow(field, &mut self.network.fields)?;
            if let Some(coupler) = self.coupler.as_mut().filter(|_| changed) {
                coupler.restart(link, &mut self.network)?;
            }
        }
        self.network.lay_accounts()
    }

    /// Puts a started simulation into a saved `state`, with the meshes that each field had by then.
    pub fn restore(
        &mut self,
        replacements: Vec<Option<Replacement>>,
        mut state: Snapshot,
        pieces: &Pieces,
    ) -> Result<()> {
        for (field, replacement) in replacements.into_iter().enumerate() {
            if let Some(replacement) = replacement {
                self.network.fields[field].adopt(replacement)?;
                self.follow(field)?;
            }
        }
        for (name, field) in self.network.names.iter().zip(&mut self.network.fields) {
            for (holding, prefix) in Holding::RESUMED {
                let prefix = format!("fields/{name}/{prefix}");
                let mut part = state.detach(&prefix);
                field.gather(holding, &mut part, pieces)?;
                state.attach(&prefix, part);
            }
        }
        state.restore(self)?;
        self.network.fields.iter_mut().try_for_each(|field| field.put_back(|split, time| split.restore(time)))
    }

    pub fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        let advanced = match &mut self.coupler {
            Some(coupler) => coupler.advance(start, end, &mut self.network),
            None => self.network.fields.iter_mut().try_for_each(|field| field.advance(start, end)),
        };
        advanced.map_err(|error| if error.time.is_some() { error } else { error.when(end) })
    }

    pub fn solve(&mut self) -> Result<()> {
        match &mut self.coupler {
            Some(coupler) => coupler.solve(&mut self.network),
            None => self.network.fields.iter_mut().try_for_each(Field::solve),
        }
    }

    /// The curves of every field's solver, and of the coupler.
    pub fn curves(&mut self, case: &Case) -> Result<Vec<tenon_report::Curve>> {
        let mut found = Vec::new();
        for (name, field) in self.network.names.iter().zip(&mut self.network.fields) {
            found.extend(field.curves(name)?);
        }
        if let (Some(coupler), Some(coupling)) = (&mut self.coupler, &case.coupling) {
            found.extend(curves::fetch("coupling", &coupling.scheme.declaration.curves, &mut **coupler)?);
        }
        Ok(found)
    }

    /// The work of these loads so far, as their receivers or their senders count it.
    pub fn work(&self, pairs: &[[usize; 2]], received: bool) -> f64 {
        let accounts = self.network.accounts.iter().filter(|account| pairs.contains(&account.pair));
        accounts.map(|account| account.total(received)).sum()
    }

    /// Whether a field's solver, or with no field the coupler, has a number of this name.
    pub fn gives(&self, field: Option<usize>, name: &str) -> bool {
        field.map_or(self.values.iter().any(|each| each == name), |field| {
            self.network.fields[field].gives(name)
        })
    }

    /// A number of a field's solver, or with no field of the coupler.
    pub fn value(&mut self, field: Option<usize>, name: &str) -> Result<f64> {
        match (field, &mut self.coupler) {
            (Some(field), _) => self.network.fields[field].value(name),
            (None, Some(coupler)) => coupler.value(name),
            (None, None) => Ok(f64::NAN),
        }
    }
}

impl Network {
    fn lay_accounts(&mut self) -> Result<()> {
        self.accounts.iter_mut().try_for_each(|account| account.lay(&mut self.channels, &mut self.fields))
    }

    /// Books the work of a field that has just run.
    fn book(&mut self, field: usize, steady: bool) -> Result<()> {
        let Self { accounts, channels, fields, .. } = self;
        accounts.iter_mut().try_for_each(|account| account.book(channels, field, &mut fields[field], steady))
    }
}

/// All that a checkpoint needs of the fields and their coupling.
impl Instance for Simulation {
    fn state(&mut self, state: &mut State) -> Result<()> {
        self.network.state(state)?;
        self.coupler.iter_mut().try_for_each(|coupler| state.nested("coupling", &mut **coupler))
    }
}

impl Instance for Network {
    fn state(&mut self, state: &mut State) -> Result<()> {
        for account in &mut self.accounts {
            state.nested(&format!("work/{}", account.pair[0]), account)?;
        }
        self.names
            .iter()
            .zip(&mut self.fields)
            .try_for_each(|(name, field)| state.nested(&format!("fields/{name}"), field))?;
        self.channels
            .iter_mut()
            .enumerate()
            .try_for_each(|(link, channel)| state.nested(&format!("exchanges/{link}"), channel))
    }
}

impl Participants for Network {
    fn collect(&mut self, link: usize) -> Result<Samples> {
        aside(|| self.channels[link].collect(&mut self.fields))
    }

    fn deliver(&mut self, link: usize, samples: Samples) -> Result<()> {
        self.accounts.iter_mut().for_each(|account| account.note(link, &samples));
        aside(|| self.channels[link].deliver(&mut self.fields, samples))
    }

    fn advance(&mut self, field: usize, start: f64, end: f64) -> Result<()> {
        aside(|| self.fields[field].advance(start, end).and_then(|()| self.book(field, false)))
    }

    fn solve(&mut self, field: usize) -> Result<()> {
        aside(|| self.fields[field].solve().and_then(|()| self.book(field, true)))
    }

    fn answer(&mut self, field: usize, question: &Question) -> Result<Option<Answer>> {
        aside(|| self.fields[field].with_solver(|solver, _| solver.answer(question)))
    }

    fn save(&mut self) -> Result<()> {
        self.saved = Some(aside(|| Snapshot::of(self))?);
        aside(|| {
            self.fields.iter_mut().filter_map(|field| field.split.as_mut()).try_for_each(|split| split.keep())
        })
    }

    fn restore(&mut self) -> Result<()> {
        let saved = self
            .saved
            .take()
            .ok_or_else(|| Error::failure("the scheme restored the fields before saving them"))?;
        let restored = aside(|| saved.roll_back(self));
        self.saved = Some(saved);
        restored?;
        aside(|| self.fields.iter_mut().try_for_each(|field| field.put_back(|split, _| split.roll_back())))
    }
}
