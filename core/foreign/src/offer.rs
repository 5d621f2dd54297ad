//! A component that a plugin has offered.

use crate::call::{Surroundings, bug};
use crate::header::{ElementMethods, SolverMethods};
use crate::keys::Key;
use crate::{element, solver};
use serde_json::{Map, json};
use tenon_sdk::Description;
use tenon_sdk::boundary::abi::{Message, Object};
use tenon_sdk::boundary::{Chosen, Listed, decode};
use tenon_sdk::prelude::*;

pub enum Methods {
    Solver(SolverMethods),
    Element(ElementMethods),
}

pub struct Offer {
    pub name: String,
    pub version: String,
    pub about: String,
    pub methods: Methods,
    pub keys: Vec<Key>,
    pub declaration: Declaration,
}

impl Offer {
    /// Refuses a table that lacks a method which would be called.
    pub fn check(&self) -> Result<()> {
        let needed = match &self.methods {
            Methods::Solver(methods) => vec![
                ("create", methods.create.is_some()),
                ("get", methods.get.is_some()),
                ("receive", methods.receive.is_some() || self.declaration.takes.is_empty()),
                ("value", methods.value.is_some() || self.declaration.values.is_empty()),
            ],
            Methods::Element(methods) => vec![("operators", methods.operators.is_some())],
        };
        if let Some((method, _)) = needed.iter().find(|(_, present)| !present) {
            return Err(bug(format!("`{}` has no `{method}`, or its table has the wrong `size`", self.name)));
        }
        let Methods::Element(methods) = &self.methods else { return Ok(()) };
        element::layout(methods).map(drop)
    }
}

impl Listed for Offer {
    fn describe(&self) -> Description {
        let properties: Map<_, _> =
            self.keys.iter().map(|key| (key.name.clone(), key.schema.clone())).collect();
        let required = self.keys.iter().filter(|key| key.schema["default"].is_null()).map(|key| &key.name);
        let mut description = Description::default();
        description.kind = match self.methods {
            Methods::Solver(_) => <dyn FieldSolver>::NAME.into(),
            Methods::Element(_) => <dyn PlateElement>::NAME.into(),
        };
        description.schema = json!({
            "type": "object",
            "description": self.about,
            "properties": properties,
            "required": required.collect::<Vec<_>>(),
        });
        (description.name, description.version) = (self.name.clone(), self.version.clone());
        description.declaration = self.declaration.clone();
        description
    }

    fn declare(&self, _: Chosen) -> Result<Declaration> {
        Ok(self.declaration.clone())
    }

    fn create(&self, chosen: Chosen, setup: Message, host: Host) -> Result<Object> {
        let given = |key: &Key| {
            let written = chosen.parameters.get(&key.name).filter(|value| !value.is_null());
            Ok((key.name.clone(), key.read(written.unwrap_or(&key.schema["default"]))?))
        };
        let keys = self.keys.iter().map(given).collect::<Result<_>>()?;
        let surroundings =
            Surroundings { keys, boundaries: Default::default(), transient: false, host: host.clone() };
        Ok(match self.methods {
            Methods::Solver(methods) => {
                let built = solver::build(methods, &self.declaration, decode(&setup)?, surroundings)?;
                Kind::export(built, host)
            }
            Methods::Element(methods) => Kind::export(element::build(methods, surroundings)?, host),
        })
    }
}
