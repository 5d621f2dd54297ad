//! Meshes, patches, and the pairing of solvers with movers.

use super::{Checker, Draft, Part, owned};
use crate::Field;
use crate::format::{Motion, Patch};
use crate::meshes::MeshSpec;
use indexmap::IndexMap;
use tenon_sdk::formula::suggestion;
use tenon_sdk::prelude::*;

impl Checker<'_> {
    pub(super) fn draft_fields(&mut self) {
        let names = self.names(&["fields"]);
        if names.is_empty() && self.json(&["fields"]).is_object() {
            self.report::<()>(
                &["fields"],
                "the case has no fields",
                "add one, as in `{ \"name\": (mesh: ..., solver: ...) }`",
            );
        }
        for (index, name) in names.iter().enumerate() {
            // A field's name becomes that of its files, also where upper and lower case are the same.
            let plain = !name.is_empty()
                && name.len() <= 100
                && name.chars().all(|c| c.is_alphanumeric() || "_- ".contains(c));
            if !plain
                || name == "coupling"
                || names[..index].iter().any(|other| other.to_lowercase() == name.to_lowercase())
            {
                let help = "use letters, digits, spaces, `_` and `-`; it must differ from `coupling` and the other fields by more than case";
                self.report_key::<()>(&["fields", name], format!("a field cannot be called `{name}`"), help);
            }
            let (solver, mover) = (["fields", name, "solver"], ["fields", name, "mover"]);
            let (solver_draft, mover_draft) =
                (self.declared::<dyn FieldSolver>(&solver), self.declared::<dyn Mover>(&mover));
            self.require_pace::<dyn FieldSolver>(&solver);
            if mover_draft.sound().is_some() {
                self.require::<dyn FieldSolver>(&solver, Ability::MovingMesh, "remove the field's `mover`");
            }
            let mesh = self.mesh(name, &solver_draft);
            self.fields.insert(name.clone(), Draft { mesh, solver: solver_draft, mover: mover_draft });
            self.boundary_names(name);
            self.motion(name);
        }
    }

    fn mesh(&mut self, field: &str, solver: &Part<(String, Declaration)>) -> Option<Mesh> {
        let path = ["fields", field, "mesh"];
        let mut mesh = match (self.part::<MeshSpec>(&path).unless_spoiled()?, solver) {
            (Some(spec), _) => {
                let (mesh, warnings) = self.accept(&path, spec.build(self.resolver.document.folder()))?;
                for warning in warnings {
                    self.warn(&owned(&path), &warning, "`tenon mesh FILE` shows what was read");
                }
                mesh
            }
            (None, Part::Sound((_, solver))) if solver.can(Ability::Meshless) => Mesh::default(),
            (None, Part::Spoiled) => return None,
            (None, _) => {
                return self.report(
                    &path,
                    format!("missing key `mesh` in `{field}`"),
                    "add `mesh: Rectangle(...)`, `Block(...)`, `Polygon(...)` or `File(...)`",
                );
            }
        };
        for name in self.names(&["fields", field, "patches"]) {
            self.patch(&mut mesh, field, &name);
        }
        Some(mesh)
    }

    fn patch(&mut self, mesh: &mut Mesh, field: &str, name: &str) -> Option<()> {
        let path = |key| ["fields", field, "patches", name, key];
        let Patch { within, select } = self.sound(&path("")[..4])?;
        if mesh.boundary_names().contains(&name) {
            return self.report_key(
                &path("")[..4],
                format!("`{field}` has a boundary `{name}` already"),
                "give the patch another name",
            );
        }
        let Some(faces) = mesh.faces(&within) else {
            return self.report(
                &path("within"),
                format!("`{field}` has no boundary `{within}`"),
                suggestion(&within, &mesh.boundary_names()),
            );
        };
        let centres: Vec<Point> = faces.iter().map(|&face| mesh.geometry(face).centre()).collect();
        let chosen = self.accept(&path("select"), select.at(&centres, 0.0))?;
        let faces: Vec<Entity> = faces
            .into_iter()
            .zip(chosen)
            .filter(|(_, chosen)| *chosen != 0.0)
            .map(|(face, _)| face)
            .collect();
        if faces.is_empty() {
            let bounds = tenon_sdk::mesh::Bounds::around(&centres);
            let [low, high] = [bounds.low, bounds.high].map(|corner| corner.map(crate::short).join(", "));
            let help = format!(
                "it is tested at the centres of the faces of `{within}`, which lie between ({low}) and ({high})"
            );
            return self.report(&path("select"), format!("the patch `{name}` selects no face"), help);
        }
        mesh.add_boundary(name, faces, Some(&within));
        Some(())
    }

    fn boundary_names(&mut self, field: &str) {
        let maps = self
            .resolver
            .boundary_maps
            .iter()
            .filter(|map| map.len() > 2 && map[0] == "fields" && map[1] == field);
        for map in maps.cloned().collect::<Vec<_>>() {
            let map: Vec<&str> = map.iter().map(String::as_str).collect();
            for entry in self.resolver.document.find(&map).map_or(&[][..], |node| node.entries()) {
                if let Some((message, help)) = self.unknown_boundary(field, &entry.key) {
                    self.report_key::<()>(&[&map[..], &[&entry.key]].concat(), message, help);
                }
            }
        }
    }

    fn motion(&mut self, field: &str) -> Option<()> {
        let dimension = self.fields[field].mesh.as_ref()?.dimension();
        for name in self.names(&["fields", field, "motion"]) {
            let path = ["fields", field, "motion", &name];
            if matches!(self.fields[field].mover, Part::Absent) {
                return self.report(
                    &path[..3],
                    format!("`{field}` has `motion` but no `mover`"),
                    self.movers_on_offer(),
                );
            }
            if let Some(Motion::Prescribed(parts)) = self.sound(&path)
                && parts.len() != dimension
            {
                let message = format!(
                    "`Prescribed` has {} components, but the mesh has {dimension} dimensions",
                    parts.len()
                );
                self.report::<()>(&path, message, format!("give {dimension} components"));
            }
        }
        Some(())
    }

    pub(super) fn movers_on_offer(&self) -> String {
        let all = self.resolver.catalogue.descriptions();
        let movers = all.iter().filter(|each| each.kind == <dyn Mover as tenon_sdk::Kind>::NAME);
        format!(
            "add `mover: ...` to the field, with one of: {}",
            movers.map(|each| &*each.name).collect::<Vec<_>>().join(", ")
        )
    }

    /// The fields that are sound in every part.
    pub(super) fn finish_fields(&mut self) -> IndexMap<String, Field> {
        let drafts = std::mem::take(&mut self.fields);
        let finish = |(name, draft): (String, Draft)| {
            self.sound::<serde_json::Value>(&["fields", &name, "patches"])?;
            let field = Field {
                mesh: draft.mesh?,
                solver: self.method(&["fields", &name, "solver"])?,
                mover: self.method(&["fields", &name, "mover"])?,
                motion: self.sound(&["fields", &name, "motion"])?,
            };
            Some((name, field))
        };
        drafts.into_iter().filter_map(finish).collect()
    }
}
