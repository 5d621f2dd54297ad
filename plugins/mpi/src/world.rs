//! Messages by `MPI_Isend` and `MPI_Improbe`. An error within MPI ends every rank, as is its default.

// MPI is a C library, which reads a message after the call that sends it has returned.
#![allow(unsafe_code)]

use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::{Communicator as _, SimpleCommunicator};
use mpi::traits::{Destination, MatchedReceiveVec, Source};
use tenon_sdk::prelude::*;

/// Joins the processes that `mpirun` or `srun` has started. A case does not name it: `tenon` uses it whenever it
/// finds itself on several ranks.
#[parameters]
pub struct Mpi {}

impl Component for Mpi {
    type Kind = dyn Communicator;
    const NAME: &str = "Mpi";

    fn build(self, _: CommunicatorSetup, _: &Host) -> Result<Box<dyn Communicator>> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
            .ok_or_else(|| Error::failure("MPI has been started already"))?;
        if threading < Threading::Serialized {
            return Err(Error::failure("this MPI was built without support for threads"));
        }
        Ok(Box::new(World { under_way: Vec::new(), ranks: universe.world(), _universe: universe }))
    }
}

struct World {
    /// Each request with the bytes that it reads.
    under_way: Vec<(Request<'static, [u8]>, Vec<u8>)>,
    ranks: SimpleCommunicator,
    /// Ends MPI when it is dropped, so it comes last.
    _universe: Universe,
}

// SAFETY: at the level `Serialized` any thread may call MPI, one at a time, and every call here has `&mut self`.
unsafe impl Send for World {}

impl World {
    fn release_sent(&mut self) {
        let unfinished = |(request, bytes): (Request<'static, [u8]>, _)| {
            request.test().err().map(|request| (request, bytes))
        };
        self.under_way = self.under_way.drain(..).filter_map(unfinished).collect();
    }
}

impl Instance for World {}

impl Communicator for World {
    fn rank(&mut self) -> Result<[usize; 2]> {
        Ok([self.ranks.rank(), self.ranks.size()].map(|number| number as usize))
    }

    fn send(&mut self, to: usize, channel: u32, message: &[u8]) -> Result<()> {
        let bytes = message.to_vec();
        // SAFETY: the bytes stay on the heap, unchanged, in `under_way` until their request has completed.
        let lent: &'static [u8] = unsafe { std::slice::from_raw_parts(bytes.as_ptr(), bytes.len()) };
        let request =
            self.ranks.process_at_rank(to as i32).immediate_send_with_tag(StaticScope, lent, channel as i32);
        self.under_way.push((request, bytes));
        Ok(())
    }

    fn poll(&mut self, from: Option<usize>, channel: u32) -> Result<Option<(usize, Vec<u8>)>> {
        self.release_sent();
        let arrived = match from {
            Some(from) => {
                self.ranks.process_at_rank(from as i32).immediate_matched_probe_with_tag(channel as i32)
            }
            None => self.ranks.any_process().immediate_matched_probe_with_tag(channel as i32),
        };
        Ok(arrived
            .map(MatchedReceiveVec::matched_receive_vec)
            .map(|(bytes, status)| (status.source_rank() as usize, bytes)))
    }

    fn partition(&mut self, starts: &[u32], neighbours: &[u32], parts: usize) -> Result<Option<Vec<u32>>> {
        crate::partition::partition(starts, neighbours, parts).map(Some)
    }
}

impl Drop for World {
    fn drop(&mut self) {
        self.under_way.drain(..).for_each(|(request, _bytes)| request.wait_without_status());
    }
}
