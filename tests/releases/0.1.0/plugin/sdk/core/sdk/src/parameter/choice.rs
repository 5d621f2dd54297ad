//! A parameter that names another component.

use crate::Kind;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::marker::PhantomData;

/// A component's name and its checked parameters.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
pub struct Chosen {
    /// The name of the component.
    pub method: String,
    /// Its parameters, with numbers worked out.
    pub parameters: serde_json::Map<String, serde_json::Value>,
    /// Where it stands in the case file; empty for a default.
    pub key: Vec<String>,
}

/// The case's choice of a component of kind `K`, which [`Host::create`](crate::Host::create) builds.
#[derive(Serialize, Deserialize)]
#[serde(transparent, bound = "")]
pub struct Choice<K: ?Sized> {
    pub(crate) chosen: Chosen,
    #[serde(skip)]
    kind: PhantomData<fn(&K)>,
}

impl<K: ?Sized> Choice<K> {
    /// The component of this name, with its default parameters.
    pub fn named(method: &str) -> Self {
        Self { chosen: Chosen { method: method.into(), ..Chosen::default() }, kind: PhantomData }
    }

    #[doc(hidden)]
    pub fn of(chosen: Chosen) -> Self {
        Self { chosen, kind: PhantomData }
    }

    /// The component's name.
    pub fn name(&self) -> &str {
        &self.chosen.method
    }
}

impl<K: ?Sized> Clone for Choice<K> {
    fn clone(&self) -> Self {
        Self { chosen: self.chosen.clone(), kind: PhantomData }
    }
}

impl<K: ?Sized> std::fmt::Debug for Choice<K> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.chosen.fmt(formatter)
    }
}

impl<K: Kind + ?Sized> JsonSchema for Choice<K> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        K::NAME.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "object", "x-component": K::NAME })
    }
}
