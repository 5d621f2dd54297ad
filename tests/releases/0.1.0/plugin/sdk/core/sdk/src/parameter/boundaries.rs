//! A parameter with one entry for each named boundary.

use crate::formula::suggestion;
use crate::mesh::{Entity, Mesh};
use crate::{Error, Result};
use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// A map from the names of boundaries and patches, or `"all"`, to conditions.
#[derive(Serialize, Deserialize, Clone, Debug)]
#[serde(transparent)]
pub struct Boundaries<T>(pub IndexMap<String, T>);

impl<T> Default for Boundaries<T> {
    fn default() -> Self {
        Self(IndexMap::new())
    }
}

impl<T> Boundaries<T> {
    /// The position of the entry that governs each boundary face, if one does.
    pub fn governing(&self, mesh: &Mesh) -> Result<BTreeMap<Entity, Option<usize>>> {
        let (known, names) = (mesh.boundary_names(), self.0.keys().map(String::as_str).collect::<Vec<_>>());
        match names.iter().find(|name| !mesh.has_boundary(name)) {
            Some(name) => Err(Error::input(format!("the mesh has no boundary `{name}`"))
                .help(suggestion(name, &known))
                .in_key(name)),
            None => Ok(mesh.assign(&names)),
        }
    }

    /// The condition of each boundary face, for a solver that has no default.
    pub fn complete(&self, mesh: &Mesh) -> Result<BTreeMap<Entity, &T>> {
        let governing = self.governing(mesh)?;
        let bare = mesh.boundaries().iter().filter(|boundary| {
            boundary.within.is_none() && boundary.faces.iter().any(|face| governing[face].is_none())
        });
        let bare: Vec<String> = bare.map(|boundary| format!("`{}`", boundary.name)).collect();
        if !bare.is_empty() {
            return Err(Error::input(format!("no condition is given for {}", bare.join(", ")))
                .help("this solver has no default: give each boundary an entry, or add one for \"all\""));
        }
        if let Some((&face, _)) = governing.iter().find(|(_, entry)| entry.is_none()) {
            return Err(Error::input("no condition is given for a part of the boundary that has no name")
                .help("this solver has no default: add an entry for \"all\", or name that part with a patch")
                .at(mesh.geometry(face).centre()));
        }
        Ok(governing.into_iter().filter_map(|(face, entry)| Some((face, &self.0[entry?]))).collect())
    }
}

impl<T: JsonSchema> JsonSchema for Boundaries<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("Boundaries of {}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "object", "additionalProperties": generator.subschema_for::<T>(), "x-boundaries": true })
    }
}
