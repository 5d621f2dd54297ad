//! Which fields are split over ranks.

use super::{Checker, Part};
use crate::Whole;
use crate::meshes::MeshSpec;
use tenon_sdk::prelude::*;

impl Checker<'_> {
    /// The places of a field that exchanges name. An empty name stands for all its cells.
    fn exchanged_places<'a>(&'a self, field: &'a str) -> impl Iterator<Item = &'a str> {
        let exchanges = self.json(&["coupling", "exchanges"]).as_array().into_iter().flatten();
        let written = exchanges.flat_map(|each| [&each["from"], &each["to"]]).filter_map(|end| end.as_str());
        let parts = written.map(|written| written.split_once('/').unwrap_or((written, "")));
        parts.filter(move |part| part.0 == field).map(|part| part.1)
    }

    /// Why a field stays on one rank, as far as that can be told without its `mesh`, or with it.
    pub(super) fn obstacle(&mut self, field: &str, mesh: Option<&Mesh>) -> Option<String> {
        let solver = self.declared::<dyn FieldSolver>(&["fields", field, "solver"]);
        if !matches!(solver, Part::Sound(_)) {
            return Some("it has no solver".into());
        }
        let parts = [solver, self.declared::<dyn Mover>(&["fields", field, "mover"])];
        if let Some((name, _)) = parts.iter().filter_map(Part::sound).find(|each| !each.1.can(Ability::Split))
        {
            let in_general = self.resolver.catalogue.find(<dyn FieldSolver>::NAME, name);
            let by_keys = in_general.is_some_and(|each| each.declaration.can(Ability::Split));
            return Some(format!(
                "`{name}` cannot be split{}",
                if by_keys { " with these keys" } else { "" }
            ));
        }
        let is_cells = |name: &str| {
            let place = mesh.and_then(|mesh| mesh.place(name)).unwrap_or_default();
            name.is_empty() || place.first().is_some_and(|first| first.side().is_none())
        };
        if self.exchanged_places(field).any(is_cells) {
            return Some("an exchange covers its cells".into());
        }
        let copies = |other: &String| {
            let source = self.json(&["fields", other, "mesh", "Part"]).as_str();
            source.is_some_and(|source| source.split('/').next() == Some(field))
        };
        let copy = self.names(&["fields"]).into_iter().find(copies);
        let is_flat = mesh.is_some_and(|mesh| mesh.is_embedded() || mesh.cell_count() == 0);
        copy.map(|other| format!("`{other}` takes its mesh from it"))
            .or(is_flat.then(|| "it fills no space".into()))
    }

    /// The block that a field which is split will generate bit by bit, if it is one.
    pub(super) fn unbuilt(&mut self, field: &str, spec: &MeshSpec) -> Option<Result<Whole>> {
        let is_split = self.ranks > 1 && self.obstacle(field, None).is_none();
        is_split.then(|| spec.lattice())?.map(|lattice| lattice.map(Whole::generated))
    }

    pub(super) fn halo(&self, solver: &Declaration, is_block: bool) -> usize {
        solver.halo.iter().rfind(|each| self.applies(each.0, is_block)).map_or(1, |each| each.1)
    }
}
