//! The two sides of a component: as its own library holds it, and as its caller does.

use super::{catch, to_reply, unwrap_reply};
use crate::curve::{CurveRequest, Entry, TableRequest};
use crate::{Answer, Error, Extension, Host, Instance, Question, Result, State};
use abi_stable::std_types::{ROption, RStr};
use tenon_abi::{Message, Reply};

/// Implements a table for a plain trait object.
pub struct Exported<K: ?Sized> {
    instance: Option<Box<K>>,
    host: Host,
}

impl<K: Instance + ?Sized> Exported<K> {
    pub fn new(instance: Box<K>, host: Host) -> Self {
        Self { instance: Some(instance), host }
    }

    /// Every call goes through here: it is timed, cannot unwind, and has its error located.
    pub fn call<T>(&mut self, method: impl FnOnce(&mut K) -> Result<T>) -> Reply<T> {
        let instance = self.instance.as_deref_mut().ok_or_else(|| Error::failure("the component is gone"));
        guarded(&self.host, || method(instance?))
    }

    pub fn respond(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.call(|instance| {
            let question = Question { name: name.into(), revision, request };
            let mut answer = question.serve(|state: State| state.receive(instance))?;
            if answer.is_none() {
                answer = question.serve(|curve: CurveRequest| instance.curve(&curve.name))?;
            }
            if answer.is_none() {
                answer = question.serve(|table: TableRequest| instance.table(&table.name))?;
            }
            if answer.is_none() {
                answer = instance.answer(&question)?;
            }
            Ok(answer.map(|answer| answer.0).into())
        })
    }
}

pub(super) fn guarded<T>(host: &Host, work: impl FnOnce() -> Result<T>) -> Reply<T> {
    host.table.iter().for_each(|table| table.enter());
    let result = catch(work);
    host.table.iter().for_each(|table| table.leave());
    to_reply(result.map_err(|error| error.under(&host.key)))
}

/// Blames a component for numbers that are not finite, before they reach one that would take the blame.
pub fn finite(what: &str, output: &[f64], input: &[f64]) -> Result<()> {
    // Without an early exit the usual case is vectorised.
    let all_finite = |values: &[f64]| values.iter().fold(true, |finite, value| finite & value.is_finite());
    if all_finite(output) || !all_finite(input) {
        return Ok(());
    }
    Err(Error::bug(format!("{what} is not finite"))
        .help("unless the solve was diverging already, this is a bug in the plugin: look for 0 / 0"))
}

impl<K: ?Sized> Drop for Exported<K> {
    fn drop(&mut self) {
        let dropped = catch(|| {
            self.instance = None;
            Ok(())
        });
        dropped.unwrap_or_else(|panic| self.host.warn(panic));
    }
}

/// Implements a plain trait for a table.
pub struct Imported<T> {
    pub table: T,
    pub ask: fn(&mut T, RStr<'_>, u32, Message) -> Reply<ROption<Message>>,
}

impl<T: Send> Instance for Imported<T> {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.send(self)
    }

    fn curve(&mut self, name: &str) -> Result<Vec<Vec<f64>>> {
        Ok(CurveRequest { name: name.into() }.ask(self)?.unwrap_or_default())
    }

    fn table(&mut self, name: &str) -> Result<Vec<Vec<Entry>>> {
        Ok(TableRequest { name: name.into() }.ask(self)?.unwrap_or_default())
    }

    fn answer(&mut self, question: &Question) -> Result<Option<Answer>> {
        let name = question.name.as_str().into();
        let reply = (self.ask)(&mut self.table, name, question.revision, question.request.clone());
        Ok(unwrap_reply(reply)?.into_option().map(Answer))
    }
}

/// Makes a plain trait a [`Kind`](crate::Kind), and names its table `Table`.
macro_rules! kind {
    ($kind:ident, $name:literal, $setup:ty, $table:ident $(, $extra:item)*) => {
        type Table = tenon_abi::tables::$table<'static, abi_stable::std_types::RBox<()>>;

        impl $crate::Kind for dyn $kind {
            const NAME: &str = $name;
            type Setup = $setup;

            $($extra)*

            fn export(instance: Box<Self>, host: $crate::Host) -> tenon_abi::Object {
                let exported = $crate::boundary::Exported::new(instance, host);
                tenon_abi::Object::new(Table::from_value(exported, abi_stable::sabi_trait::TD_Opaque))
            }

            fn import(object: tenon_abi::Object) -> Option<Box<Self>> {
                Some(Box::new($crate::boundary::Imported { table: object.open::<Table>()?, ask: Table::ask }))
            }
        }
    };
}
pub(crate) use kind;
