//! The host's threads.
//!
//! A solver hands out the same pieces thousands of times a second. So each thread takes the same
//! share every time, which is then still in its own cache, and waits awake for a moment after each
//! job. A work-stealing pool does neither, and gained almost nothing from a second core.

use crossbeam::utils::CachePadded;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, RwLock, RwLockWriteGuard, TryLockError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use tenon_sdk::boundary::abi::Job;

/// How long a thread waits awake, and for how much of that it keeps its core. On a busy or virtual machine
/// a core that is offered to others is gone for milliseconds, which is many jobs.
const PATIENCE: Duration = Duration::from_millis(10);
const SPINNING: Duration = Duration::from_micros(150);

/// Waits a moment. False means that it is time to sleep instead.
fn linger(since: Instant) -> bool {
    match since.elapsed() {
        waited if waited < SPINNING => (0..16).for_each(|_| std::hint::spin_loop()),
        waited if waited < PATIENCE => thread::yield_now(),
        _ => return false,
    }
    true
}

struct Board {
    /// The job and its number of pieces. Helpers hold this for reading while they work.
    posted: RwLock<Option<(Job, usize)>>,
    /// Counts the postings.
    round: CachePadded<AtomicUsize>,
    /// For each thread's share, how many of its pieces have been taken.
    taken: Vec<CachePadded<AtomicUsize>>,
    failed: AtomicBool,
    dismissed: AtomicBool,
}

impl Board {
    /// Does one's own share, and then what the others have not begun.
    fn work(&self, own: usize, job: Job, pieces: usize) {
        let threads = self.taken.len();
        for share in (own..threads).chain(0..own) {
            let (first, end) = (pieces * share / threads, pieces * (share + 1) / threads);
            loop {
                let piece = first + self.taken[share].fetch_add(1, SeqCst);
                if piece >= end {
                    break;
                }
                if !(job.call)(job.context, piece) {
                    self.failed.store(true, SeqCst);
                }
            }
        }
    }

    fn help(&self, own: usize) {
        let (mut seen, mut idle_since) = (0, Instant::now());
        while !self.dismissed.load(SeqCst) {
            let round = self.round.load(SeqCst);
            if round != seen {
                if let Ok(posted) = self.posted.read() {
                    posted.iter().for_each(|&(job, pieces)| self.work(own, job, pieces));
                }
                (seen, idle_since) = (round, Instant::now());
            } else if !linger(idle_since) {
                thread::park();
            }
        }
    }

    /// Waits, without falling asleep at once, until no helper is at work.
    fn alone(&self) -> RwLockWriteGuard<'_, Option<(Job, usize)>> {
        let began = Instant::now();
        loop {
            match self.posted.try_write() {
                Ok(guard) => return guard,
                Err(TryLockError::WouldBlock) if linger(began) => {}
                Err(_) => return self.posted.write().unwrap_or_else(|poisoned| poisoned.into_inner()),
            }
        }
    }
}

pub struct Crew {
    board: Arc<Board>,
    helpers: Vec<JoinHandle<()>>,
    in_use: Mutex<()>,
}

impl Crew {
    /// The caller of [`run`](Self::run) counts as one of the `threads`. If the system will not
    /// start the others, their shares are done by those that there are.
    pub fn new(threads: usize) -> Self {
        let (posted, round, failed, dismissed) = Default::default();
        let board = Arc::new(Board {
            posted,
            round,
            taken: (0..threads).map(|_| CachePadded::default()).collect(),
            failed,
            dismissed,
        });
        let helper = |own: usize| {
            let board = board.clone();
            thread::Builder::new()
                .name(format!("helper {own}"))
                .stack_size(8 << 20)
                .spawn(move || board.help(own))
                .ok()
        };
        Self { helpers: (1..threads).map_while(helper).collect(), board, in_use: Mutex::new(()) }
    }

    pub fn threads(&self) -> usize {
        self.board.taken.len()
    }

    /// Runs each piece once, and returns whether all succeeded. A job within a job runs on its own thread.
    pub fn run(&self, pieces: usize, job: Job) -> bool {
        let Ok(_in_use) = self.in_use.try_lock() else {
            return (0..pieces).all(|piece| (job.call)(job.context, piece));
        };
        let board = &self.board;
        {
            let mut posted = board.alone();
            board.taken.iter().for_each(|taken| taken.store(0, SeqCst));
            *posted = Some((job, pieces));
        }
        board.round.fetch_add(1, SeqCst);
        self.helpers.iter().for_each(|helper| helper.thread().unpark());
        board.work(0, job, pieces);
        *board.alone() = None;
        !board.failed.swap(false, SeqCst)
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.board.dismissed.store(true, SeqCst);
        for helper in self.helpers.drain(..) {
            helper.thread().unpark();
            drop(helper.join());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    static RUNS: [AtomicUsize; 9] = [const { AtomicUsize::new(0) }; 9];

    extern "C" fn count(failing: usize, piece: usize) -> bool {
        RUNS[piece].fetch_add(1, SeqCst);
        piece != failing
    }

    #[test]
    fn every_piece_has_run_exactly_once_when_the_call_returns() {
        let mut random = fastrand::Rng::with_seed(13);
        for threads in [1, 2, 5] {
            let crew = Crew::new(threads);
            for round in 0..3000 {
                let (pieces, failing) = (random.usize(0..=9), random.usize(0..20));
                assert_eq!(crew.run(pieces, Job { context: failing, call: count }), failing >= pieces);
                assert!(
                    RUNS.iter()
                        .enumerate()
                        .all(|(piece, runs)| runs.swap(0, SeqCst) == usize::from(piece < pieces))
                );
                if round % 500 == 0 {
                    thread::sleep(2 * PATIENCE);
                }
            }
        }
    }
}
