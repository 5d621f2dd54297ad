//! What a library offers.

use crate::{Declaration, Host, Instance, Result};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tenon_abi::Object;

/// A method that a case can name. Implement it on the struct of its parameters, whose first
/// paragraph of documentation is its summary.
pub trait Component: DeserializeOwned + JsonSchema {
    /// The trait of its kind, such as `dyn Mover`.
    type Kind: Kind + ?Sized;

    /// Its name in a case file.
    const NAME: &str;

    /// Its quantities and abilities, by which the host refuses a bad pairing before the run.
    /// By default they are the [usual ones](Kind::declaration) of its kind.
    fn declare() -> Declaration {
        Self::Kind::declaration()
    }

    /// The same for these parameters, where they decide what it gives or can do.
    fn amend(&self, declaration: Declaration) -> Declaration {
        declaration
    }

    /// Makes it ready to work. `tenon check` comes this far, so refuse here what cannot be solved.
    fn build(self, setup: <Self::Kind as Kind>::Setup, host: &Host) -> Result<Box<Self::Kind>>;
}

/// A kind of component, implemented on the trait object of that kind.
pub trait Kind: Instance {
    /// Its name in messages and listings.
    const NAME: &str;

    /// What a component of this kind is built on, apart from its parameters.
    type Setup: Serialize + DeserializeOwned;

    /// What a component of this kind usually declares: nothing, unless the kind's trait says otherwise.
    fn declaration() -> Declaration {
        Declaration::default()
    }

    /// What a unit test gets, which has no host to ask.
    #[doc(hidden)]
    fn stand_in(_setup: &Self::Setup) -> Option<Box<Self>> {
        None
    }

    #[doc(hidden)]
    fn export(instance: Box<Self>, host: Host) -> Object;

    #[doc(hidden)]
    fn import(object: Object) -> Option<Box<Self>>;
}

/// All that is known of a component without building it.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Description {
    /// The name of its kind.
    pub kind: String,
    /// Its name in a case file.
    pub name: String,
    /// The version of its crate.
    pub version: String,
    /// The JSON Schema of its parameters.
    pub schema: serde_json::Value,
    /// Its quantities and abilities.
    pub declaration: Declaration,
}

impl Description {
    /// Describes `C`.
    pub fn of<C: Component>(version: &str) -> Self {
        Self {
            kind: C::Kind::NAME.into(),
            name: C::NAME.into(),
            version: version.into(),
            schema: schemars::schema_for!(C).to_value(),
            declaration: C::declare(),
        }
    }

    /// The first paragraph of its documentation, on one line.
    pub fn summary(&self) -> String {
        let text = self.schema["description"].as_str().unwrap_or_default();
        text.split("\n\n").next().unwrap_or_default().replace('\n', " ")
    }
}
