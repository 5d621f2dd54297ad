//! One call into a plugin, and what the plugin can reach during it.

use crate::header::{Handle, Own, Services};
use crate::keys::Given;
use crate::offer::Offer;
use crate::services::SERVICES;
use std::collections::BTreeMap;
use tenon_sdk::prelude::*;

/// What an instance can ask for, as long as it lives.
pub struct Surroundings {
    pub keys: BTreeMap<String, Given>,
    /// The nodes of each named boundary.
    pub boundaries: BTreeMap<String, Vec<i32>>,
    pub transient: bool,
    pub host: Host,
}

#[repr(C)]
pub struct Call<'a> {
    /// The only member that the plugin sees.
    services: &'static Services,
    pub offers: Option<&'a mut Vec<Offer>>,
    pub surroundings: Option<&'a Surroundings>,
    pub state: Option<&'a mut State>,
    /// The first that was reported.
    pub error: Option<Error>,
}

impl<'a> Call<'a> {
    pub fn offering(offers: &'a mut Vec<Offer>) -> Self {
        Self { services: &SERVICES, offers: Some(offers), surroundings: None, state: None, error: None }
    }

    pub fn make<T>(mut self, method: impl FnOnce(Handle) -> T) -> Result<T> {
        let returned = method((&raw mut self).cast());
        self.error.map_or(Ok(returned), Err)
    }
}

pub fn bug(message: impl Into<String>) -> Error {
    Error::bug(message).help("this is a bug in the plugin: compare it with tenon.h")
}

/// A plugin's own object.
pub struct Foreign {
    own: Own,
    destroy: Option<unsafe extern "C" fn(Handle, Own)>,
    surroundings: Surroundings,
}

// SAFETY: the header says that methods are called from any thread, one at a time.
unsafe impl Send for Foreign {}

impl Foreign {
    pub fn create(
        surroundings: Surroundings,
        create: impl FnOnce(Handle) -> Own,
        destroy: Option<unsafe extern "C" fn(Handle, Own)>,
    ) -> Result<Self> {
        let (mut foreign, mut own) =
            (Self { own: std::ptr::null_mut(), destroy, surroundings }, std::ptr::null_mut());
        let outcome = foreign.call(None, |call, _| own = create(call));
        // What a failed `create` returns is destroyed too, unless it is null.
        (foreign.own, foreign.destroy) = (own, destroy.filter(|_| outcome.is_ok() || !own.is_null()));
        outcome.map(|()| foreign)
    }

    pub fn call<T>(&self, state: Option<&mut State>, method: impl FnOnce(Handle, Own) -> T) -> Result<T> {
        let surroundings = Some(&self.surroundings);
        Call { services: &SERVICES, offers: None, surroundings, state, error: None }
            .make(|call| method(call, self.own))
    }

    /// Has `method` write into `values`, which get room behind them that shows an overrun.
    pub fn fill(
        &self,
        what: &str,
        values: &mut Vec<f64>,
        method: impl FnOnce(Handle, Own, *mut f64),
    ) -> Result<()> {
        let count = values.len();
        values.resize(3 * count + 8, UNSET);
        let outcome = self.call(None, |call, own| method(call, own, values.as_mut_ptr()));
        let overrun = !values[count..].iter().all(|&value| is_unset(value));
        values.truncate(count);
        if overrun {
            return Err(bug(format!("the plugin wrote more than the {count} numbers of {what}")));
        }
        outcome?;
        match values.iter().filter(|&&value| is_unset(value)).count() {
            0 => Ok(()),
            unset => {
                Err(bug(format!("the plugin wrote only {} of the {count} numbers of {what}", count - unset)))
            }
        }
    }
}

/// A NaN that no arithmetic makes.
pub const UNSET: f64 = f64::from_bits(0x7ff8_0000_7e20_0001);

fn is_unset(value: f64) -> bool {
    value.to_bits() == UNSET.to_bits()
}

impl Drop for Foreign {
    fn drop(&mut self) {
        // SAFETY: the object is the plugin's own, and is not used again.
        let destroyed =
            self.destroy.map(|destroy| self.call(None, |call, own| unsafe { destroy(call, own) }));
        destroyed.and_then(Result::err).into_iter().for_each(|error| self.surroundings.host.warn(error));
    }
}
