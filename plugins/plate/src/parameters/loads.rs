//! Loads that take more than one number.

use tenon_sdk::Time;
use tenon_sdk::prelude::*;

/// A force at a point.
#[parameters]
pub struct PointLoad {
    /// Where it acts. With formulas of `t` it moves, and does nothing while it is off the plate.
    #[key(unit = "m")]
    pub at: [Formula<Time>; 2],
    /// The force along +z.
    #[key(unit = "N")]
    pub force: Formula,
}

/// Loads per length of an edge. The forces keep their directions as the plate moves.
#[parameters]
pub struct EdgeLoad {
    /// Along the outward normal in the plate's plane, so that compression is negative.
    #[key(default, unit = "N/m")]
    pub normal: Formula,
    /// Along the edge, in the direction that has the plate on its left.
    #[key(default, unit = "N/m")]
    pub tangential: Formula,
    /// Along +z.
    #[key(default, unit = "N/m")]
    pub transverse: Formula,
    /// About the edge, positive where it stretches the upper face.
    #[key(default, unit = "N")]
    pub moment: Formula,
}

/// Forces per length in the mid-surface, positive in tension.
#[parameters]
pub struct Prestress {
    /// Along x.
    #[key(default, unit = "N/m")]
    pub xx: Formula,
    /// Along y.
    #[key(default, unit = "N/m")]
    pub yy: Formula,
    /// In shear.
    #[key(default, unit = "N/m")]
    pub xy: Formula,
}
