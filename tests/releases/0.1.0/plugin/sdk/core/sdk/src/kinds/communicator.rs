//! Messages between the processes of a run on several ranks.

use crate::boundary::{Exported, Imported, decode, encode, kind, unwrap_reply};
use crate::{Instance, Result};
use abi_stable::std_types::{ROption, RSlice, RStr, Tuple2};
use serde::{Deserialize, Serialize};
use tenon_abi::{Message, Reply, tables};

/// What a communicator is built on.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct CommunicatorSetup {}

/// Joins the processes that a launcher has started. Each builds one, and drops it before it ends.
///
/// The host makes halo exchanges, reductions and gathers of its messages. No call may wait for another rank.
pub trait Communicator: Instance {
    /// The rank of this process, from 0, and the number of ranks.
    fn rank(&mut self) -> Result<[usize; 2]>;

    /// Starts a message of at most a gigabyte on its way. Those from one rank on one `channel`, which is
    /// below 100, arrive in order.
    fn send(&mut self, to: usize, channel: u32, message: &[u8]) -> Result<()>;

    /// The next message on a channel with its sender, if one has come `from` this rank or, with `None`, from any.
    fn poll(&mut self, from: Option<usize>, channel: u32) -> Result<Option<(usize, Vec<u8>)>>;

    /// The part of each vertex of a graph, for `parts` of equal size with few edges between them. The
    /// neighbours of vertex `v` are `neighbours[starts[v]..starts[v + 1]]`. Without an answer the host cuts
    /// the vertices into runs.
    fn partition(&mut self, _starts: &[u32], _neighbours: &[u32], _parts: usize) -> Result<Option<Vec<u32>>> {
        Ok(None)
    }
}

kind!(Communicator, "communicator", CommunicatorSetup, Communicator_TO);

impl tables::Communicator for Exported<dyn Communicator> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }

    fn rank(&mut self) -> Reply<Tuple2<usize, usize>> {
        self.call(|communicator| communicator.rank().map(|[rank, count]| Tuple2(rank, count)))
    }

    fn send(&mut self, to: usize, channel: u32, message: RSlice<'_, u8>) -> Reply<()> {
        self.call(|communicator| communicator.send(to, channel, &message))
    }

    fn poll(&mut self, from: ROption<usize>, channel: u32) -> Reply<ROption<tables::Arrival>> {
        self.call(|communicator| {
            let arrived = communicator.poll(from.into(), channel)?;
            Ok(arrived.map(|(sender, message)| Tuple2(sender, message.into())).into())
        })
    }

    fn partition(
        &mut self,
        starts: RSlice<'_, u32>,
        neighbours: RSlice<'_, u32>,
        parts: usize,
    ) -> Reply<Message> {
        self.call(|communicator| encode(&communicator.partition(&starts, &neighbours, parts)?))
    }
}

impl Communicator for Imported<Table> {
    fn rank(&mut self) -> Result<[usize; 2]> {
        unwrap_reply(self.table.rank()).map(|Tuple2(rank, count)| [rank, count])
    }

    fn send(&mut self, to: usize, channel: u32, message: &[u8]) -> Result<()> {
        unwrap_reply(self.table.send(to, channel, message.into()))
    }

    fn poll(&mut self, from: Option<usize>, channel: u32) -> Result<Option<(usize, Vec<u8>)>> {
        let arrived = unwrap_reply(self.table.poll(from.into(), channel))?.into_option();
        Ok(arrived.map(|Tuple2(sender, message)| (sender, message.into())))
    }

    fn partition(&mut self, starts: &[u32], neighbours: &[u32], parts: usize) -> Result<Option<Vec<u32>>> {
        decode(&unwrap_reply(self.table.partition(starts.into(), neighbours.into(), parts))?)
    }
}
