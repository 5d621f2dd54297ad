//! Values and errors as messages.

use crate::{Error, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tenon_abi::{Message, Reply};

pub fn encode(value: &(impl Serialize + ?Sized)) -> Result<Message> {
    let bytes = rmp_serde::to_vec_named(value);
    bytes.map(Into::into).map_err(|error| Error::failure(format!("a message could not be written: {error}")))
}

pub fn decode<T: DeserializeOwned>(message: &[u8]) -> Result<T> {
    rmp_serde::from_slice(message).map_err(|error| {
        Error::input(format!("a plugin and its caller do not understand each other: {error}"))
            .help("rebuild the plugin against this release's SDK")
    })
}

pub fn to_reply<T>(result: Result<T>) -> Reply<T> {
    result.map_err(|error| encode(&error).unwrap_or_default()).into()
}

pub fn unwrap_reply<T>(reply: Reply<T>) -> Result<T> {
    reply.into_result().map_err(|message| decode(&message).unwrap_or_else(|unreadable| unreadable))
}
