//! Meshes, patches, and the pairing of solvers with movers.

use super::{Checker, Draft, Part, owned};
use crate::format::{Motion, Patch};
use crate::meshes::MeshSpec;
use crate::{Field, Whole};
use indexmap::IndexMap;
use tenon_sdk::Kind;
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
            if let Some((method, declaration)) = mover_draft.sound() {
                self.require::<dyn FieldSolver>(&solver, Ability::MovingMesh, "remove the field's `mover`");
                for &ability in &declaration.needs {
                    let otherwise = format!("`{method}` needs that: choose another mover");
                    self.require::<dyn FieldSolver>(&solver, ability, &otherwise);
                }
            }
            let (mesh, whole) = self.mesh(name, &solver_draft).unzip();
            if mesh.as_ref().is_some_and(Mesh::is_embedded) {
                let otherwise = "give it a mesh of its own dimension";
                self.require::<dyn FieldSolver>(&solver, Ability::Embedded, otherwise);
                self.require::<dyn Mover>(&mover, Ability::Embedded, otherwise);
            }
            self.fields.insert(
                name.clone(),
                Draft { mesh, whole: whole.flatten(), solver: solver_draft, mover: mover_draft },
            );
            self.structure(name);
            self.boundary_names(name);
            self.motion(name);
        }
    }

    fn mesh(&mut self, field: &str, solver: &Part<(String, Declaration)>) -> Option<(Mesh, Option<Whole>)> {
        let (path, mut whole) = (["fields", field, "mesh"], None);
        let mut mesh = match (self.part::<MeshSpec>(&path).unless_spoiled()?, solver) {
            (Some(MeshSpec::Part(written)), _) => self.part_of_earlier(field, &written)?,
            (Some(spec), _) if let Some(unbuilt) = self.unbuilt(field, &spec) => {
                whole = Some(self.accept(&path, unbuilt)?);
                Mesh::default()
            }
            (Some(spec), _) => {
                let close_cuts = solver.sound().is_some_and(|(_, solver)| !solver.structured);
                let folder = self.resolver.document.folder_of(&["fields", field, "mesh", "path"]);
                let built = spec.build(folder, close_cuts, &mut self.resolver.files);
                let (mesh, warnings) = self.accept(&path, built)?;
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
        if whole.is_none() && self.ranks > 1 && self.obstacle(field, Some(&mesh)).is_none() {
            whole = Some(Whole::of(std::mem::take(&mut mesh)));
        }
        if let Some((whole, (_, solver))) = whole.as_mut().zip(solver.sound()) {
            whole.halo = self.halo(solver, whole.mesh.block_cells().is_some());
            mesh = self.accept(&path, whole.take_outline())?;
        }
        for name in self.names(&["fields", field, "patches"]) {
            self.patch(&mut mesh, field, &name);
        }
        whole.iter_mut().for_each(|whole| whole.take_patches(&mesh));
        Some((mesh, whole))
    }

    fn part_of_earlier(&mut self, field: &str, written: &str) -> Option<Mesh> {
        let path = ["fields", field, "mesh"];
        let (name, place) =
            written.split_once('/').map_or((written, None), |(name, place)| (name, Some(place)));
        let Some(other) = self.fields.get(name) else {
            let earlier: Vec<&String> = self.fields.keys().collect();
            let help = match self.names(&["fields"]).iter().any(|each| each == name) {
                true => format!("put `{name}` first, with a mesh of its own"),
                false => suggestion(name, &earlier),
            };
            return self.report(&path, format!("no field `{name}` stands before `{field}`"), help);
        };
        let Some(place) = place else { return other.mesh.clone() };
        let place = self.named_place(&path, name, place)?;
        let whole = self.fields[name].mesh.as_ref()?;
        Some(tenon_sdk::mesh::Part::new(whole, &place).into_field(whole))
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

    /// Refuses a solver or a mover that needs a structured block and has none.
    fn structure(&mut self, field: &str) -> Option<()> {
        let draft = &self.fields[field];
        draft.cells().filter(|mesh| mesh.block_cells().is_none())?;
        let needs_block = |part: &Part<(String, Declaration)>| {
            part.sound().filter(|each| each.1.structured).map(|each| each.0.clone())
        };
        // No other mover would help a solver that cannot follow any.
        let moves = draft.solver.sound().is_none_or(|solver| solver.1.can(Ability::MovingMesh));
        let misfits = [
            ("solver", needs_block(&draft.solver), self.unstructured_solvers(field)),
            ("mover", needs_block(&draft.mover).filter(|_| moves), self.other_movers(draft)),
        ];
        for (key, method, others) in misfits {
            let Some(method) = method else { continue };
            let block = "a `Block`, a `Rectangle` of quadrilaterals or a Plot3D file of one block";
            let help = match others.is_empty() {
                true => format!("use {block}"),
                false => format!("these work on this mesh: {}; or use {block}", others.join(", ")),
            };
            self.report::<()>(&["fields", field, key], format!("`{method}` needs a structured mesh"), help);
        }
        Some(())
    }

    /// The solvers for any mesh that know every key that is written for the field's own.
    fn unstructured_solvers(&self, field: &str) -> Vec<String> {
        let written =
            self.resolver.document.find(&["fields", field, "solver"]).map_or(&[][..], |node| node.entries());
        let all = self.resolver.catalogue.descriptions().into_iter();
        all.filter(|each| each.kind == <dyn FieldSolver>::NAME && !each.declaration.structured)
            .filter(|each| written.iter().all(|entry| each.schema["properties"].get(&entry.key).is_some()))
            .map(|each| each.name.clone())
            .collect()
    }

    /// The movers, besides its own, that could deform a field's mesh under its solver.
    fn other_movers(&self, draft: &Draft) -> Vec<String> {
        let block = draft.cells().is_some_and(|mesh| mesh.block_cells().is_some());
        let followed = |&need: &Ability| draft.solver.sound().is_none_or(|solver| solver.1.can(need));
        let fits = |mover: &Declaration| {
            (block || !mover.structured) && !mover.can(Ability::WholeMesh) && mover.needs.iter().all(followed)
        };
        let all = self.resolver.catalogue.descriptions().into_iter();
        all.filter(|each| each.kind == <dyn Mover>::NAME && fits(&each.declaration))
            .filter(|each| draft.mover.sound().is_none_or(|own| own.0 != each.name))
            .map(|each| each.name.clone())
            .collect()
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
        let movers = all.iter().filter(|each| each.kind == <dyn Mover>::NAME);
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
            let stays_whole = self.ranks > 1 && draft.whole.is_none();
            let field = Field {
                other_movers: self.other_movers(&draft),
                obstacle: stays_whole.then(|| self.obstacle(&name, draft.mesh.as_ref())).flatten(),
                mesh: draft.mesh?,
                whole: draft.whole,
                solver: self.method(&["fields", &name, "solver"])?,
                mover: self.method(&["fields", &name, "mover"])?,
                motion: self.sound(&["fields", &name, "motion"])?,
            };
            Some((name, field))
        };
        drafts.into_iter().filter_map(finish).collect()
    }
}
