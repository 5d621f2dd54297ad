//! The gas of a block's ghosts, and their volumes if those have changed.

use super::lattice::Lattice;
use super::table::Table;
use tenon_sdk::split::Halo;

pub fn send(halo: &Halo, lattice: Lattice, gas: &Table, volumes: Option<&Table>) {
    let width = lattice.dimension + 2;
    halo.send(width + usize::from(volumes.is_some()), |cell, values| {
        let entry = lattice.entry(cell as u32);
        (0..width).for_each(|v| values[v] = gas.at(v, entry));
        volumes.inspect(|volumes| values[width] = volumes.at(0, entry));
    });
}

pub fn receive(halo: &Halo, lattice: Lattice, gas: &mut Table, mut volumes: Option<&mut Table>) {
    let width = lattice.dimension + 2;
    halo.receive(width + usize::from(volumes.is_some()), |cell, values| {
        let entry = lattice.entry(cell as u32);
        (0..width).for_each(|v| *gas.at_mut(v, entry) = values[v]);
        volumes.iter_mut().for_each(|volumes| *volumes.at_mut(0, entry) = values[width]);
    });
}
