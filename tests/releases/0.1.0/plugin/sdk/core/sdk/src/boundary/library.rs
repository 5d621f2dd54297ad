//! The list of components that a library exports.

use super::wrappers::guarded;
use super::{Chosen, catch, decode, encode, record_panics, to_reply};
use crate::{Component, Declaration, Description, Error, Host, Kind, Result};
use abi_stable::library::AbiHeader;
use abi_stable::sabi_trait::TD_Opaque;
use std::marker::PhantomData;
use tenon_abi::tables::{HostObject, Library, LibraryObject};
use tenon_abi::{Entry, INTERFACE, Message, Object, Reply};

/// Makes these [`Component`](crate::Component)s loadable. Use it once in a `cdylib` crate.
#[macro_export]
macro_rules! export {
    ($($component:ty),+ $(,)?) => {
        const _: () = {
            extern "C" fn open() -> $crate::boundary::abi::Object {
                let listings = vec![$($crate::boundary::listing::<$component>(env!("CARGO_PKG_VERSION"))),+];
                $crate::boundary::open_library(listings)
            }

            #[unsafe(no_mangle)]
            static TENON_PLUGIN: $crate::boundary::abi::Entry = $crate::boundary::entry(open);
        };
    };
}

pub const fn entry(open: extern "C" fn() -> Object) -> Entry {
    Entry { interface: INTERFACE, header: AbiHeader::VALUE, open }
}

pub fn open_library(listings: Vec<Box<dyn Listed>>) -> Object {
    record_panics();
    Object::new(library(listings))
}

pub fn library(listings: Vec<Box<dyn Listed>>) -> LibraryObject {
    LibraryObject::from_value(Listings(listings), TD_Opaque)
}

/// A component on offer, written in any language.
pub trait Listed: Send + Sync {
    fn describe(&self) -> Description;
    fn declare(&self, chosen: Chosen) -> Result<Declaration>;
    fn create(&self, chosen: Chosen, setup: Message, host: Host) -> Result<Object>;
}

struct Listing<C>(&'static str, PhantomData<fn() -> C>);

pub fn listing<C: Component + 'static>(version: &'static str) -> Box<dyn Listed> {
    Box::new(Listing::<C>(version, PhantomData))
}

fn read<C: Component>(chosen: Chosen) -> Result<C> {
    // A struct without braces reads from nothing, not from an empty map.
    let bare = chosen.parameters.is_empty().then(|| serde_json::from_value(serde_json::Value::Null).ok());
    match bare.flatten() {
        Some(component) => Ok(component),
        None => serde_json::from_value(chosen.parameters.into()).map_err(|error| {
            Error::input(error.to_string()).help(format!("see `tenon explain {}`", C::NAME))
        }),
    }
}

impl<C: Component> Listed for Listing<C> {
    fn describe(&self) -> Description {
        Description::of::<C>(self.0)
    }

    fn declare(&self, chosen: Chosen) -> Result<Declaration> {
        Ok(read::<C>(chosen)?.amend(C::declare()))
    }

    fn create(&self, chosen: Chosen, message: Message, host: Host) -> Result<Object> {
        let component: C = read(chosen)?;
        let setup = decode(&message)?;
        // The setup can hold a large mesh.
        drop(message);
        Ok(C::Kind::export(component.build(setup, &host)?, host))
    }
}

struct Listings(Vec<Box<dyn Listed>>);

impl Library for Listings {
    fn components(&self) -> Reply<Message> {
        to_reply(catch(|| encode(&self.0.iter().map(|listing| listing.describe()).collect::<Vec<_>>())))
    }

    fn declare(&self, index: usize, choice: Message) -> Reply<Message> {
        to_reply(catch(|| encode(&self.0[index].declare(decode(&choice)?)?)))
    }

    fn create(&self, index: usize, choice: Message, setup: Message, host: HostObject) -> Reply<Object> {
        let chosen: Chosen = match decode(&choice) {
            Ok(chosen) => chosen,
            Err(error) => return to_reply(Err(error)),
        };
        let host = Host::connected(host, chosen.key.clone());
        guarded(&host, || self.0[index].create(chosen, setup, host.clone()))
    }
}
