//! All ranks of a command. A call goes down a tree from the first, and the answers come back up it.

use super::kit::Kit;
use super::link::{Channel, Link};
use super::member::Member;
use super::order::Order;
use crate::crew::Crew;
use crate::host::Services;
use crate::{Registry, Unwatched, bare_host, cost};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use std::collections::HashMap;
use std::sync::Arc;
use tenon_case::{Catalogue, Document};
use tenon_sdk::boundary::abi::Message;
use tenon_sdk::boundary::{catch, decode, encode};
use tenon_sdk::prelude::*;

#[derive(Serialize, Deserialize)]
pub(super) enum Call {
    /// A new run, with this many threads on each rank.
    Begin(usize),
    /// Takes a kit from the first rank, and builds the field of this name from it.
    Build(String),
    Field(String, Order),
    /// Answers with its processor time and its memory.
    Account,
    Flush,
    /// Work for this rank alone.
    Errand(String),
    Dismiss,
}

#[derive(Serialize, Deserialize)]
struct Answer {
    rank: usize,
    outcome: Result<ByteBuf>,
    /// Whether it failed only because another rank did.
    alarmed: bool,
    warnings: Vec<Error>,
}

/// The processes that a launcher has started.
pub struct Team {
    pub(crate) link: Link,
}

impl Team {
    /// Joins the others through the first communicator that was found, if there is any.
    pub fn join(registry: &Arc<Registry>) -> Option<Result<Arc<Self>>> {
        let found = registry.descriptions().into_iter().find(|each| each.kind == <dyn Communicator>::NAME)?;
        let choice = Choice::<dyn Communicator>::named(&found.name);
        let link = bare_host(registry).create(&choice, &CommunicatorSetup::default()).and_then(Link::new);
        Some(link.map(|link| Arc::new(Self { link })))
    }

    /// The rank of this process. The first leads, and the others [`serve`](Self::serve).
    pub fn rank(&self) -> usize {
        self.link.rank
    }

    /// The number of ranks.
    pub fn count(&self) -> usize {
        self.link.count
    }

    fn children(&self) -> impl Iterator<Item = usize> {
        (2 * self.rank() + 1..self.count()).take(2)
    }

    fn pass_on(&self, call: &[u8]) -> Result<()> {
        self.children().try_for_each(|child| self.link.send(child, Channel::Orders, call))
    }

    /// Does this rank's `work`, and returns its answer with those of the ranks below it.
    fn answer(&self, services: &Services, work: impl FnOnce() -> Result<Message>) -> Result<Vec<Answer>> {
        let outcome = catch(work).map(|message| ByteBuf::from(message.into_vec()));
        let alarmed = outcome.is_err() && self.link.raise_alarm()?;
        let mut answers =
            vec![Answer { rank: self.rank(), outcome, alarmed, warnings: services.take_relayed() }];
        for child in self.children() {
            answers.extend(decode::<Vec<Answer>>(&self.link.receive(Some(child), Channel::Answers)?)?);
        }
        Ok(answers)
    }

    /// Has every other rank obey a call while the first does its own `work`. Returns their answers in order, or
    /// the error of the lowest rank that failed by itself.
    pub(super) fn command<T: serde::de::DeserializeOwned>(
        &self,
        services: &Services,
        call: &Call,
        work: impl FnOnce() -> Result<Message>,
    ) -> Result<Vec<T>> {
        self.pass_on(&encode(call)?)?;
        let mut answers = self.answer(services, work)?;
        answers.sort_by_key(|answer| (answer.outcome.is_ok(), answer.alarmed, answer.rank));
        answers.iter().flat_map(|answer| &answer.warnings).for_each(|warning| services.warn(warning));
        if answers[0].outcome.is_err() {
            self.pass_on(&encode(&Call::Flush)?)?;
            self.link.flush()?;
        }
        answers.into_iter().map(|answer| decode(&answer.outcome?)).collect()
    }

    pub(crate) fn begin(&self, threads: usize) -> Result<()> {
        self.pass_on(&encode(&Call::Begin(threads))?)
    }

    /// The processor time and the peak memory of each rank.
    pub(crate) fn account(&self, services: &Services) -> Result<Vec<(f64, Option<f64>)>> {
        self.command(services, &Call::Account, || encode(&cost::spent()))
    }

    /// Has another rank do some work, and waits for its answer. Different ranks can be asked at the same time.
    pub fn errand(&self, rank: usize, work: String) -> Result<String> {
        self.link.send(rank, Channel::Orders, &encode(&Call::Errand(work))?)?;
        decode(&self.link.receive(Some(rank), Channel::Answers)?)
    }

    /// Obeys the first rank until that has dropped its team.
    pub fn serve(self: &Arc<Self>, registry: &Arc<Registry>, errand: impl Fn(&str) -> String) -> Result<()> {
        let fresh = |threads| {
            let (crew, observer) = (Crew::new(threads), Arc::new(Unwatched));
            Services::new(registry.clone(), crew, Document::default(), observer, Some(self.clone()))
        };
        let (mut services, mut members) = (fresh(1), HashMap::<String, Member>::new());
        loop {
            let bytes = self.link.receive(None, Channel::Orders)?;
            let call: Call = decode(&bytes)?;
            if !matches!(call, Call::Errand(_)) {
                self.pass_on(&bytes)?;
            }
            drop(bytes);
            let answers = match call {
                Call::Dismiss => return Ok(()),
                Call::Flush => self.link.flush().map(|()| None),
                Call::Errand(work) => {
                    self.link.send(0, Channel::Answers, &encode(&errand(&work))?).map(|()| None)
                }
                Call::Begin(threads) => {
                    (members, services) = (HashMap::new(), fresh(threads));
                    Ok(None)
                }
                Call::Account => self.answer(&services, || encode(&cost::spent())).map(Some),
                Call::Build(name) => {
                    let build = || {
                        let kit: Kit = decode(&self.link.receive(Some(0), Channel::Bulk)?)?;
                        self.link.send(0, Channel::Bulk, &[])?;
                        members.insert(name.clone(), Member::new(&name, kit, &services)?);
                        encode(&())
                    };
                    self.answer(&services, build).map(Some)
                }
                Call::Field(name, order) => {
                    let member = members.get_mut(&name).ok_or_else(|| Error::failure("a share is missing"));
                    self.answer(&services, || member?.obey(&order, &self.link)).map(Some)
                }
            };
            if let Some(answers) = answers? {
                self.link.send((self.rank() - 1) / 2, Channel::Answers, &encode(&answers)?)?;
            }
        }
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        if self.rank() == 0 {
            // If this cannot be sent, the launcher ends the others when this rank has gone.
            drop(encode(&Call::Dismiss).and_then(|call| self.pass_on(&call)));
        }
    }
}
