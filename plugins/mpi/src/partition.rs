//! Multilevel k-way partitioning, by METIS (Karypis and Kumar, 1998).

use metis::{Graph, Idx};
use tenon_sdk::prelude::*;

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::failure(format!("METIS cannot split the mesh: {cause}"))
}

fn indices(numbers: &[u32]) -> Result<Vec<Idx>> {
    numbers.iter().map(|&number| Idx::try_from(number).map_err(failure)).collect()
}

pub fn partition(starts: &[u32], neighbours: &[u32], count: usize) -> Result<Vec<u32>> {
    let (starts, neighbours) = (indices(starts)?, indices(neighbours)?);
    let graph =
        Graph::new(1, Idx::try_from(count).map_err(failure)?, &starts, &neighbours).map_err(failure)?;
    let mut parts = vec![0; starts.len() - 1];
    graph.part_kway(&mut parts).map_err(failure)?;
    Ok(parts.into_iter().map(Idx::unsigned_abs).collect())
}
