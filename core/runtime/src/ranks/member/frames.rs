//! A member's piece of a snapshot.

use super::Member;
use crate::field::Field;
use crate::ranks::order::{Scattered, Values, pick};
use std::path::PathBuf;
use tenon_report::{FileError, piece_file, write_piece};
use tenon_sdk::mesh::Numbers;
use tenon_sdk::prelude::*;

/// The position of each of the `wanted` numbers that is `present`, with its position there.
fn common(wanted: &[u32], present: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let found = |(row, number): (u32, &u32)| Some((row, present.binary_search(number).ok()? as u32));
    (0..).zip(wanted).filter_map(found).unzip()
}

impl Member {
    /// Writes its piece, and gives its part of the nodes and of each array of the `picture`. The quantities of
    /// boundary faces come `on_outline`, since a node's faces may belong to several ranks.
    pub(super) fn frame(
        &mut self,
        folder: Option<&(PathBuf, String)>,
        of_mesh: bool,
        on_outline: &[Values],
        picture: &Numbers,
    ) -> Result<Vec<Scattered>> {
        let cells = Vec::from_iter((0..self.own.len() as u32).filter(|&cell| self.own[cell as usize]));
        let (nodes, numbers) = (self.own_nodes(), &self.field.numbers);
        let whole = [(&cells, &numbers.cells), (&nodes, &numbers.nodes)]
            .map(|(own, all)| Vec::from_iter(own.iter().map(|&each| all[each as usize])));
        let (quantities, mut on_outline) = (self.field.framed(of_mesh), on_outline.iter());
        let mut frame = self.field.frame_of(0, &[])?;
        frame.nodes = nodes.iter().map(|&node| frame.nodes[node as usize]).collect();
        for quantity in quantities {
            let (width, mut array) = (quantity.width(), Field::array(&quantity, Vec::new()));
            if quantity.location == Location::Faces {
                let (rows, sources) = common(&whole[1], &self.outline.nodes);
                let values = on_outline.next().map(|all| pick(&all.0, width, sources.into_iter()));
                array.values = vec![0.0; width * nodes.len()];
                Scattered { rows, values: Values(values.unwrap_or_default()) }.fill(&mut array.values);
            } else {
                let own = if array.on_nodes { &nodes } else { &cells };
                array.values = self.field.values_at_home(&quantity, own)?;
            }
            frame.arrays.push(array);
        }
        let [shown_cells, shown_nodes] =
            [common(&picture.cells, &whole[0]), common(&picture.nodes, &whole[1])];
        let shown = |values: &[f64], width: usize, on_nodes: bool| {
            let (rows, sources) = if on_nodes { &shown_nodes } else { &shown_cells };
            Scattered { rows: rows.clone(), values: Values(pick(values, width, sources.iter().copied())) }
        };
        let mut parts = vec![shown(frame.nodes.as_flattened(), 3, true)];
        parts.extend(frame.arrays.iter().map(|array| shown(&array.values, array.width(), array.on_nodes)));
        if let Some((folder, stem)) = folder {
            let (path, mesh) =
                (folder.join(piece_file(stem, self.rank)), || self.field.mesh.excerpt(cells.clone()).0);
            write_piece(&path, frame, (&whole[0], &mut self.drawn), mesh).map_err(|FileError { path, cause }| {
                Error::failure(format!("rank {} cannot write {}: {cause}", self.rank, path.display()))
                    .help("every rank needs the run's folder, on a file system that they share and that has room")
            })?;
        }
        Ok(parts)
    }
}
