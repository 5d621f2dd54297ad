//! Bringing the values of ghost cells from the ranks that own them.

use super::ranks::Stream;
use super::{Ranks, Share};
use crate::Host;
use std::collections::BTreeMap;

#[derive(Clone)]
struct Neighbour {
    rank: usize,
    sent: Vec<u32>,
    received: Vec<u32>,
}

/// The ghosts of a share. Without a share there are none, and no call does anything.
#[derive(Clone, Default)]
pub struct Halo {
    /// The ranks of the field.
    pub ranks: Ranks,
    neighbours: Vec<Neighbour>,
    ghosts: Vec<bool>,
}

impl Halo {
    /// Agrees with the neighbouring ranks on what each needs.
    pub fn new(share: Option<&Share>, host: &Host) -> Self {
        let Some(Share { numbers, owners, .. }) = share else { return Self::default() };
        let (ranks, mut wanted) = (Ranks::new(true, host), BTreeMap::<usize, Vec<u32>>::new());
        let ghosts: Vec<bool> = owners.iter().map(|&owner| owner as usize != ranks.rank()).collect();
        for cell in (0..owners.len()).filter(|&cell| ghosts[cell]) {
            wanted.entry(owners[cell] as usize).or_default().push(cell as u32);
        }
        for (&rank, cells) in &wanted {
            let whole = Vec::from_iter(cells.iter().map(|&cell| f64::from(numbers.cells[cell as usize])));
            ranks.send(rank, Stream::Halos, &whole);
        }
        let neighbour = |(rank, received): (usize, Vec<u32>)| {
            let own = |whole: f64| numbers.cells.partition_point(|&each| each < whole as u32) as u32;
            Neighbour {
                rank,
                sent: ranks.receive(rank, Stream::Halos).into_iter().map(own).collect(),
                received,
            }
        };
        Self { neighbours: wanted.into_iter().map(neighbour).collect(), ranks, ghosts }
    }

    /// The same for a solver that calls the mesh's cell `order[n]` its cell `n`.
    pub fn reordered(mut self, order: &[u32]) -> Self {
        if !self.ghosts.is_empty() {
            let mut numbers = vec![0; order.len()];
            order.iter().zip(0..).for_each(|(&cell, number)| numbers[cell as usize] = number);
            let lists = self.neighbours.iter_mut().flat_map(|each| [&mut each.sent, &mut each.received]);
            lists.flatten().for_each(|cell| *cell = numbers[*cell as usize]);
            self.ghosts = order.iter().map(|&cell| self.ghosts[cell as usize]).collect();
        }
        self
    }

    /// Whether there are other ranks.
    pub fn is_split(&self) -> bool {
        !self.ghosts.is_empty()
    }

    /// Whether a cell belongs to this rank.
    #[inline]
    pub fn owns(&self, cell: usize) -> bool {
        self.ghosts.get(cell).is_none_or(|ghost| !ghost)
    }

    /// The cells that belong to others.
    pub fn ghosts(&self) -> impl Iterator<Item = usize> {
        self.neighbours.iter().flat_map(|each| &each.received).map(|&cell| cell as usize)
    }

    /// Sends `width` values of each cell that is a ghost elsewhere, and returns at once.
    pub fn send(&self, width: usize, read: impl Fn(usize, &mut [f64])) {
        for Neighbour { rank, sent, .. } in &self.neighbours {
            let mut values = vec![0.0; width * sent.len()];
            sent.iter().zip(values.chunks_exact_mut(width)).for_each(|(&cell, row)| read(cell as usize, row));
            self.ranks.send(*rank, Stream::Halos, &values);
        }
    }

    /// Waits for what the neighbours have sent, and hands over the values of each ghost.
    pub fn receive(&self, width: usize, mut write: impl FnMut(usize, &[f64])) {
        for Neighbour { rank, received, .. } in &self.neighbours {
            let values = self.ranks.receive(*rank, Stream::Halos);
            received
                .iter()
                .zip(values.chunks_exact(width))
                .for_each(|(&cell, row)| write(cell as usize, row));
        }
    }

    /// [`send`](Self::send) for an array with a row for each cell.
    pub fn send_rows<const N: usize>(&self, rows: &[[f64; N]]) {
        self.send(N, |cell, row| row.copy_from_slice(&rows[cell]));
    }

    /// [`receive`](Self::receive) for such an array.
    pub fn receive_rows<const N: usize>(&self, rows: &mut [[f64; N]]) {
        self.receive(N, |cell, row| rows[cell].copy_from_slice(row));
    }

    /// Both, with no work in between.
    pub fn exchange<const N: usize>(&self, rows: &mut [[f64; N]]) {
        self.send_rows(rows);
        self.receive_rows(rows);
    }
}
