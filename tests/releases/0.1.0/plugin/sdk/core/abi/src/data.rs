//! Plain data with a fixed layout.

use abi_stable::StableAbi;
use abi_stable::std_types::{RResult, RVec};
use serde::{Deserialize, Serialize};

/// A position or a vector. Components beyond the mesh's dimension are zero.
pub type Point = [f64; 3];

/// MessagePack with named fields. A reader skips keys that it does not know.
pub type Message = RVec<u8>;

/// The outcome of a call. The error is an encoded [`Error`](crate::Error).
pub type Reply<T> = RResult<T, Message>;

/// A cell, or one side of a cell.
#[repr(C)]
#[derive(StableAbi, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entity {
    /// The number of the cell.
    pub cell: u32,
    side: u32,
}

impl Entity {
    const WHOLE: u32 = u32::MAX;

    /// The whole of a cell.
    #[inline]
    pub fn cell(cell: usize) -> Self {
        Self { cell: cell as u32, side: Self::WHOLE }
    }

    /// One side of a cell, numbered as the cell's shape numbers its sides.
    #[inline]
    pub fn face(cell: usize, side: usize) -> Self {
        Self { cell: cell as u32, side: side as u32 }
    }

    /// Which side of the cell this is, or `None` for the whole cell.
    #[inline]
    pub fn side(self) -> Option<usize> {
        (self.side != Self::WHOLE).then_some(self.side as usize)
    }
}

/// A point that is fixed in a mesh, and so moves with it.
#[repr(C)]
#[derive(StableAbi, Serialize, Deserialize, Clone, Copy, Debug, PartialEq)]
pub struct Site {
    /// The cell or face that the point lies on.
    pub entity: Entity,
    /// Natural coordinates in the cell, also for a point on one of its faces.
    pub local: Point,
}

/// Points and weights that integrate over a place.
#[repr(C)]
#[derive(StableAbi)]
pub struct Rule {
    /// Where to evaluate.
    pub sites: RVec<Site>,
    /// What each site stands for.
    pub weights: RVec<f64>,
}

/// An exchanged quantity over one time window.
#[repr(C)]
#[derive(StableAbi, Clone, Debug, Default)]
pub struct Signal {
    /// When the samples were taken, in increasing order.
    pub times: RVec<f64>,
    /// One sample after another.
    pub values: RVec<f64>,
    /// The sender's own average over the window, or empty if it keeps none.
    pub mean: RVec<f64>,
}

/// Work for the host's threads: `call(context, index)` is false if that piece panicked.
#[repr(C)]
#[derive(StableAbi, Clone, Copy)]
pub struct Job {
    /// The address of the caller's closure, valid until the host has run every piece.
    pub context: usize,
    /// Runs one piece.
    pub call: extern "C" fn(usize, usize) -> bool,
}
