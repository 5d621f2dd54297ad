//! Driving several fields together.

use super::lacking;
use crate::boundary::{Exported, Imported, catch, kind, to_reply, unwrap_reply};
use crate::{Answer, Instance, Question, Result, Samples};
use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{ROption, RStr};
use serde::{Deserialize, Serialize};
use tenon_abi::tables::{self, ParticipantsObject};
use tenon_abi::{Message, Reply, Signal};

/// One quantity on its way from one field to another.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Link {
    /// The name under which it is sent.
    pub quantity: String,
    /// The sender's position in [`CouplerSetup::fields`].
    pub from: usize,
    /// The receiver's position.
    pub to: usize,
    /// Where the exchange stands in the case file, for [`Error::under`](crate::Error::under).
    pub key: Vec<String>,
    /// Whether it is a load or flux, whose integral over time must be kept.
    pub conserved: bool,
}

impl Link {
    /// A link with these parts.
    pub fn new(quantity: &str, from: usize, to: usize, key: Vec<String>) -> Self {
        Self { quantity: quantity.into(), from, to, key, conserved: false }
    }

    /// Whether the receiver runs before the sender, so that the data must be guessed.
    pub fn lags(&self) -> bool {
        self.to <= self.from
    }
}

/// What a coupler is built on.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct CouplerSetup {
    /// The names of the fields, in the order in which they run.
    pub fields: Vec<String>,
    /// What they exchange.
    pub links: Vec<Link>,
    /// Whether the case advances in time.
    pub transient: bool,
}

impl CouplerSetup {
    /// A setup with these parts.
    pub fn new(fields: Vec<String>, links: Vec<Link>, transient: bool) -> Self {
        Self { fields, links, transient }
    }
}

/// The fields of a run, by their positions in the [`CouplerSetup`].
pub trait Participants {
    /// What a link's sender has now, mapped to the receiver's sites.
    fn collect(&mut self, link: usize) -> Result<Samples>;
    /// Hands a link's receiver its data for the coming window.
    fn deliver(&mut self, link: usize, samples: Samples) -> Result<()>;
    /// Moves a field's mesh, and advances its solver.
    fn advance(&mut self, field: usize, start: f64, end: f64) -> Result<()>;
    /// Moves a field's mesh, and finds its steady state.
    fn solve(&mut self, field: usize) -> Result<()>;
    /// Remembers the state of every field.
    fn save(&mut self) -> Result<()>;
    /// Rolls every field back to the last `save`.
    fn restore(&mut self) -> Result<()>;
    /// Puts a question to a field's solver, for [`Extension::ask_field`](crate::Extension::ask_field).
    fn answer(&mut self, _field: usize, _question: &Question) -> Result<Option<Answer>> {
        Ok(None)
    }
}

/// Drives any number of fields through a time window, or to a steady state.
pub trait Coupler: Instance {
    /// Called once, when the host has passed the initial data along every link.
    fn start(&mut self, _fields: &mut dyn Participants) -> Result<()> {
        Ok(())
    }

    /// Called between windows, when a new mesh has changed the sites of a link's receiver. What
    /// the link has carried so far no longer fits them.
    fn restart(&mut self, _link: usize, _fields: &mut dyn Participants) -> Result<()> {
        Ok(())
    }

    /// Takes every field through a window.
    fn advance(&mut self, _start: f64, _end: f64, _fields: &mut dyn Participants) -> Result<()> {
        Err(lacking("advance in time"))
    }

    /// Takes every field to the steady state.
    fn solve(&mut self, _fields: &mut dyn Participants) -> Result<()> {
        Err(lacking("solve a steady case"))
    }

    /// One of the single numbers that it declares.
    fn value(&mut self, name: &str) -> Result<f64> {
        Err(lacking(&format!("give `{name}`")))
    }
}

kind!(Coupler, "coupler", CouplerSetup, Coupler_TO);

impl tables::Coupler for Exported<dyn Coupler> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }
    fn start(&mut self, fields: ParticipantsObject<'_>) -> Reply<()> {
        self.call(|coupler| coupler.start(&mut Borrowed(fields)))
    }
    fn restart(&mut self, link: usize, fields: ParticipantsObject<'_>) -> Reply<()> {
        self.call(|coupler| coupler.restart(link, &mut Borrowed(fields)))
    }
    fn advance(&mut self, start: f64, end: f64, fields: ParticipantsObject<'_>) -> Reply<()> {
        self.call(|coupler| coupler.advance(start, end, &mut Borrowed(fields)))
    }
    fn solve(&mut self, fields: ParticipantsObject<'_>) -> Reply<()> {
        self.call(|coupler| coupler.solve(&mut Borrowed(fields)))
    }
    fn value(&mut self, name: RStr<'_>) -> Reply<f64> {
        self.call(|coupler| coupler.value(&name))
    }
}

impl Coupler for Imported<Table> {
    fn start(&mut self, fields: &mut dyn Participants) -> Result<()> {
        unwrap_reply(self.table.start(ParticipantsObject::from_ptr(&mut Lent(fields), TD_Opaque)))
    }
    fn restart(&mut self, link: usize, fields: &mut dyn Participants) -> Result<()> {
        unwrap_reply(self.table.restart(link, ParticipantsObject::from_ptr(&mut Lent(fields), TD_Opaque)))
    }
    fn advance(&mut self, start: f64, end: f64, fields: &mut dyn Participants) -> Result<()> {
        unwrap_reply(self.table.advance(
            start,
            end,
            ParticipantsObject::from_ptr(&mut Lent(fields), TD_Opaque),
        ))
    }
    fn solve(&mut self, fields: &mut dyn Participants) -> Result<()> {
        unwrap_reply(self.table.solve(ParticipantsObject::from_ptr(&mut Lent(fields), TD_Opaque)))
    }
    fn value(&mut self, name: &str) -> Result<f64> {
        unwrap_reply(self.table.value(name.into()))
    }
}

struct Lent<'a>(&'a mut dyn Participants);

impl tables::Participants for Lent<'_> {
    fn collect(&mut self, link: usize) -> Reply<Signal> {
        to_reply(catch(|| self.0.collect(link).map(Into::into)))
    }
    fn deliver(&mut self, link: usize, signal: Signal) -> Reply<()> {
        to_reply(catch(|| self.0.deliver(link, signal.into())))
    }
    fn advance(&mut self, field: usize, start: f64, end: f64) -> Reply<()> {
        to_reply(catch(|| self.0.advance(field, start, end)))
    }
    fn solve(&mut self, field: usize) -> Reply<()> {
        to_reply(catch(|| self.0.solve(field)))
    }
    fn ask(
        &mut self,
        field: usize,
        name: RStr<'_>,
        revision: u32,
        request: Message,
    ) -> Reply<ROption<Message>> {
        let question = Question { name: name.into(), revision, request };
        to_reply(catch(|| Ok(self.0.answer(field, &question)?.map(|answer| answer.0).into())))
    }
    fn save(&mut self) -> Reply<()> {
        to_reply(catch(|| self.0.save()))
    }
    fn restore(&mut self) -> Reply<()> {
        to_reply(catch(|| self.0.restore()))
    }
}

struct Borrowed<'a>(ParticipantsObject<'a>);

impl Participants for Borrowed<'_> {
    fn collect(&mut self, link: usize) -> Result<Samples> {
        unwrap_reply(self.0.collect(link)).map(Into::into)
    }
    fn deliver(&mut self, link: usize, samples: Samples) -> Result<()> {
        unwrap_reply(self.0.deliver(link, samples.into()))
    }
    fn advance(&mut self, field: usize, start: f64, end: f64) -> Result<()> {
        unwrap_reply(self.0.advance(field, start, end))
    }
    fn solve(&mut self, field: usize) -> Result<()> {
        unwrap_reply(self.0.solve(field))
    }
    fn save(&mut self) -> Result<()> {
        unwrap_reply(self.0.save())
    }
    fn restore(&mut self) -> Result<()> {
        unwrap_reply(self.0.restore())
    }
    fn answer(&mut self, field: usize, question: &Question) -> Result<Option<Answer>> {
        let reply =
            self.0.ask(field, question.name.as_str().into(), question.revision, question.request.clone());
        Ok(unwrap_reply(reply)?.into_option().map(Answer))
    }
}
