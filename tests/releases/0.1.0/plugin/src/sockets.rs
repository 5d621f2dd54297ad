use std::collections::HashMap;
use std::io::{Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::{Arc, Mutex};
use tenon_sdk::prelude::*;

/// Joins ranks through sockets in the working folder, so that a run can be split where there is no MPI.
#[parameters]
pub struct Sockets {}

type Inbox = Arc<Mutex<Vec<(usize, u32, Vec<u8>)>>>;

fn variable(name: &str) -> usize {
    std::env::var(name).unwrap().parse().unwrap()
}

fn address(rank: usize) -> String {
    format!("socket-{}-{rank}", variable("PMI_JOBID"))
}

fn listen(mut stream: UnixStream, inbox: Inbox) {
    let mut head = [[0; 4]; 3];
    while stream.read_exact(head.as_flattened_mut()).is_ok() {
        let [sender, channel, length] = head.map(u32::from_le_bytes);
        let mut message = vec![0; length as usize];
        if stream.read_exact(&mut message).is_ok() {
            inbox.lock().unwrap().push((sender as usize, channel, message));
        }
    }
}

impl Component for Sockets {
    type Kind = dyn Communicator;
    const NAME: &str = "Sockets";

    fn build(self, _: CommunicatorSetup, _: &Host) -> Result<Box<dyn Communicator>> {
        let (rank, count, inbox) = (variable("PMI_RANK"), variable("PMI_SIZE"), Inbox::default());
        let (listener, shared) = (UnixListener::bind(address(rank)).unwrap(), inbox.clone());
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let inbox = shared.clone();
                std::thread::spawn(|| listen(stream.unwrap(), inbox));
            }
        });
        Ok(Box::new(Joined { rank, count, inbox, streams: HashMap::new() }))
    }
}

struct Joined {
    rank: usize,
    count: usize,
    inbox: Inbox,
    streams: HashMap<usize, UnixStream>,
}

impl Instance for Joined {}

impl Communicator for Joined {
    fn rank(&mut self) -> Result<[usize; 2]> {
        Ok([self.rank, self.count])
    }

    fn send(&mut self, to: usize, channel: u32, message: &[u8]) -> Result<()> {
        let connect = || loop {
            match UnixStream::connect(address(to)) {
                Ok(stream) => return stream,
                Err(_) => std::thread::sleep(std::time::Duration::from_millis(2)),
            }
        };
        let head = [self.rank as u32, channel, message.len() as u32].map(u32::to_le_bytes);
        let sent = self
            .streams
            .entry(to)
            .or_insert_with(connect)
            .write_all(&[head.as_flattened(), message].concat());
        sent.map_err(|error| Error::failure(error.to_string()))
    }

    fn poll(&mut self, from: Option<usize>, channel: u32) -> Result<Option<(usize, Vec<u8>)>> {
        let mut inbox = self.inbox.lock().unwrap();
        let first = inbox.iter().position(|each| each.1 == channel && from.is_none_or(|from| each.0 == from));
        Ok(first.map(|first| inbox.remove(first)).map(|(sender, _, message)| (sender, message)))
    }

    /// As bad a partition as can be, so that halos have every shape.
    fn partition(&mut self, starts: &[u32], _: &[u32], parts: usize) -> Result<Option<Vec<u32>>> {
        Ok(Some((0..starts.len() - 1).map(|vertex| (vertex / 37 % parts) as u32).collect()))
    }
}
