//! What every built component has, whatever its kind.

use crate::boundary::{decode, encode};
use crate::kinds::Participants;
use crate::{Result, State};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tenon_abi::Message;

/// A built component. One without state or optional interfaces needs only `impl Instance for T {}`.
///
/// Its methods are called from one thread at a time, though not always the same one.
pub trait Instance: Send {
    /// Lists all that a later step depends on. The same list both saves and restores.
    fn state(&mut self, _state: &mut State) -> Result<()> {
        Ok(())
    }

    /// The rows of one of the curves that it declares, or none if this run has no such curve.
    /// The host asks field solvers and couplers, after a run that has finished and writes files.
    fn curve(&mut self, _name: &str) -> Result<Vec<Vec<f64>>> {
        Ok(Vec::new())
    }

    /// The same for one of its tables.
    fn table(&mut self, _name: &str) -> Result<Vec<Vec<crate::Entry>>> {
        Ok(Vec::new())
    }

    /// Serves optional interfaces, through [`Question::serve`]. `None` means "not offered".
    fn answer(&mut self, _question: &Question) -> Result<Option<Answer>> {
        Ok(None)
    }
}

/// The request of an optional interface. Any two plugins can agree on one without the host.
pub trait Extension: Serialize + DeserializeOwned {
    /// A name that nobody else uses, such as `"mygroup.pivots"`.
    const NAME: &str;
    /// To be raised when the meaning changes. A new key with a default is no change.
    const REVISION: u32;
    /// What comes back.
    type Reply: Serialize + DeserializeOwned;

    /// Asks a component, which may not offer this interface.
    fn ask(&self, instance: &mut (impl Instance + ?Sized)) -> Result<Option<Self::Reply>> {
        instance.answer(&Question::of(self)?)?.map(|answer| decode(&answer.0)).transpose()
    }

    /// The same for a coupler, which asks the solver of one of its fields. One that is split offers nothing.
    fn ask_field(&self, fields: &mut dyn Participants, field: usize) -> Result<Option<Self::Reply>> {
        fields.answer(field, &Question::of(self)?)?.map(|answer| decode(&answer.0)).transpose()
    }
}

/// A request for an optional interface, by name and revision.
pub struct Question {
    pub(crate) name: String,
    pub(crate) revision: u32,
    pub(crate) request: Message,
}

/// The reply to a [`Question`].
pub struct Answer(pub(crate) Message);

impl Question {
    fn of<E: Extension>(request: &E) -> Result<Self> {
        Ok(Self { name: E::NAME.into(), revision: E::REVISION, request: encode(request)? })
    }

    /// Replies if the question is an `E`.
    pub fn serve<E: Extension>(&self, reply: impl FnOnce(E) -> Result<E::Reply>) -> Result<Option<Answer>> {
        if self.name != E::NAME || self.revision != E::REVISION {
            return Ok(None);
        }
        Ok(Some(Answer(encode(&reply(decode(&self.request)?)?)?)))
    }
}
