//! The parts of a rank's block: those that its neighbours wait for, those that they do not, and its ghosts.

use super::lattice::{Extent, Lattice};
use super::table::Table;
use std::ops::Range;
use tenon_sdk::split::Halo;

/// How far a stage reaches.
const REACH: usize = 2;

/// Where two zones cross, the later one counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Zone {
    Interior,
    Rim,
    Ghosts,
}

/// The steps along each axis that the rank's own cells lie at.
pub fn own_ranges(lattice: &Lattice, halo: &Halo) -> [Range<usize>; 3] {
    let mut own = (0..lattice.cell_count()).filter(|&cell| halo.owns(cell));
    let first = own.next().unwrap_or_default();
    let [low, high] = [first, own.next_back().unwrap_or(first)].map(|cell| {
        let (row, along) = lattice.locate(cell as u32);
        [along, row.place[1], row.place[2]]
    });
    std::array::from_fn(|axis| low[axis]..high[axis] + 1)
}

/// 1 for the cells of a row that are the rank's own, and 0 for its ghosts, which a stage cannot leave out.
pub fn row_mask(lattice: &Lattice, own: &Range<usize>) -> Table {
    Table::of((0..lattice.cells[0]).map(|along| f64::from(own.contains(&along))))
}

/// Tiles that cover each cell once, in the order of their zones.
pub fn tiles(lattice: &Lattice, own: &[Range<usize>; 3], threads: usize) -> Vec<(Zone, Extent)> {
    let stretches = |axis: usize| {
        let (Range { start, end }, cells) = (own[axis].clone(), lattice.cells[axis]);
        let low = if start > 0 { end.min(start + REACH) } else { start };
        let high = if end < cells { low.max(end.saturating_sub(REACH)) } else { end };
        let zones = [Zone::Ghosts, Zone::Rim, Zone::Interior, Zone::Rim, Zone::Ghosts];
        let all = zones.into_iter().zip([0..start, start..low, low..high, high..end, end..cells]);
        Vec::from_iter(all.filter(|(_, range)| !range.is_empty()))
    };
    let least = if own[0].len() < lattice.cells[0] { Zone::Rim } else { Zone::Interior };
    let [rows, layers] = if lattice.dimension == 3 { [1, 2] } else { [2, 1] }.map(stretches);
    let mut tiles = Vec::new();
    for (upwards, layers) in layers {
        for (across, rows) in &rows {
            let (zone, extent) =
                (least.max(upwards).max(*across), Extent { rows: rows.clone(), layers: layers.clone() });
            tiles.extend(lattice.tiles(&extent, threads).into_iter().map(|tile| (zone, tile)));
        }
    }
    tiles.sort_by_key(|tile| tile.0);
    tiles
}
