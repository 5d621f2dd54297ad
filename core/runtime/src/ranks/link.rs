//! Messages between ranks, and waiting for them without hanging on a rank that has failed.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tenon_sdk::prelude::*;

/// A longer message goes in parts.
const LONGEST: usize = 1 << 28;

/// How long a rank waits awake. For the first of these it keeps its core.
const SPINNING: Duration = Duration::from_micros(20);
const PATIENCE: Duration = Duration::from_millis(5);

/// The streams that ranks use among each other while they carry out an order.
const STREAMS: u32 = 3;

#[derive(Clone, Copy)]
pub enum Channel {
    /// One of the two that components have.
    Stream(u32),
    /// Shares and checkpoints, between the first rank and each other.
    Bulk,
    Orders,
    Answers,
}

impl Channel {
    fn number(self) -> u32 {
        match self {
            Self::Stream(stream) => stream.min(1),
            Self::Bulk => 2,
            Self::Orders => STREAMS,
            Self::Answers => STREAMS + 1,
        }
    }
}

/// The last byte of every message.
const LAST: u8 = 0;
const MORE: u8 = 1;
const ALARM: u8 = 2;
const FLUSHED: u8 = 3;

pub struct Link {
    pub rank: usize,
    pub count: usize,
    communicator: Mutex<Box<dyn Communicator>>,
    alarmed: AtomicBool,
}

impl Link {
    pub fn new(mut communicator: Box<dyn Communicator>) -> Result<Self> {
        let [rank, count] = communicator.rank()?;
        Ok(Self { rank, count, communicator: Mutex::new(communicator), alarmed: AtomicBool::new(false) })
    }

    pub fn communicator(&self) -> MutexGuard<'_, Box<dyn Communicator>> {
        self.communicator.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send(&self, to: usize, channel: Channel, mut message: &[u8]) -> Result<()> {
        let mut communicator = self.communicator();
        while let Some(part) = message.split_off(..LONGEST) {
            communicator.send(to, channel.number(), &[part, &[MORE]].concat())?;
        }
        communicator.send(to, channel.number(), &[message, &[LAST]].concat())
    }

    fn wait(&self, from: Option<usize>, channel: u32) -> Result<(usize, Vec<u8>)> {
        let began = Instant::now();
        loop {
            let arrived = self.communicator().poll(from, channel)?;
            match (arrived, began.elapsed()) {
                (Some(arrived), _) => return Ok(arrived),
                (None, waited) if waited < SPINNING => std::hint::spin_loop(),
                (None, waited) if waited < PATIENCE => std::thread::yield_now(),
                (None, waited) => std::thread::sleep((waited / 50).min(Duration::from_millis(10))),
            }
        }
    }

    /// The next message `from` one rank, or from any. It is an error if that rank has raised the alarm.
    pub fn receive(&self, from: Option<usize>, channel: Channel) -> Result<Vec<u8>> {
        let (sender, mut message) = self.wait(from, channel.number())?;
        loop {
            match message.pop() {
                Some(LAST) => return Ok(message),
                Some(MORE) => message.extend(self.wait(Some(sender), channel.number())?.1),
                _ => {
                    self.alarmed.store(true, SeqCst);
                    return Err(Error::failure(format!("rank {sender} has failed")));
                }
            }
        }
    }

    fn streams(&self) -> impl Iterator<Item = (usize, u32)> {
        let others = (0..self.count).filter(|&other| other != self.rank);
        others.flat_map(|other| (0..STREAMS).map(move |stream| (other, stream)))
    }

    /// Releases every rank that waits for this one. Returns whether this one was itself released so.
    pub fn raise_alarm(&self) -> Result<bool> {
        self.streams().try_for_each(|(other, stream)| self.communicator().send(other, stream, &[ALARM]))?;
        Ok(self.alarmed.swap(false, SeqCst))
    }

    /// With all other ranks, throws away what a failed order has left on its way.
    pub fn flush(&self) -> Result<()> {
        self.streams().try_for_each(|(other, stream)| self.communicator().send(other, stream, &[FLUSHED]))?;
        for (other, stream) in self.streams() {
            while self.wait(Some(other), stream)?.1.last() != Some(&FLUSHED) {}
        }
        Ok(())
    }
}
