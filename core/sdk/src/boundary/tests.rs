//! A component on the far side of a table, within one program.

use crate::prelude::*;
use crate::{Answer, Extension, Kind, Question, Snapshot};
use serde::{Deserialize, Serialize};

#[derive(Default)]
struct Counter {
    position: f64,
    calls: f64,
    inner: Option<Box<dyn Mover>>,
}

#[derive(Serialize, Deserialize)]
struct Peek<const REVISION: u32>;

impl<const REVISION: u32> Extension for Peek<REVISION> {
    const NAME: &str = "test.peek";
    const REVISION: u32 = REVISION;
    type Reply = [f64; 2];
}

impl Instance for Counter {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.number("position", &mut self.position)?;
        state.kept(|state| state.number("calls", &mut self.calls))?;
        self.inner.iter_mut().try_for_each(|inner| state.nested("inner", &mut **inner))
    }

    fn curve(&mut self, name: &str) -> Result<Vec<Vec<f64>>> {
        Ok(Vec::from_iter((name == "path").then(|| vec![self.calls, self.position])))
    }

    fn answer(&mut self, question: &Question) -> Result<Option<Answer>> {
        question.serve(|_: Peek<1>| Ok([self.position, self.calls]))
    }
}

impl Mover for Counter {
    fn displace(&mut self, time: f64, displacement: &mut [Point]) -> Result<()> {
        assert!(time >= 0.0, "time runs backwards");
        (self.position, self.calls) = (self.position + time, self.calls + 1.0);
        self.inner.iter_mut().try_for_each(|inner| inner.displace(2.0 * time, displacement))
    }
}

fn across(inner: Option<Box<dyn Mover>>) -> Box<dyn Mover> {
    let counter = Box::new(Counter { inner, ..Counter::default() });
    <dyn Mover>::import(<dyn Mover>::export(counter, Host::default())).unwrap()
}

#[test]
fn state_of_nested_components_is_restored_and_kept_state_survives_a_rollback() {
    let mut mover = across(Some(across(None)));
    mover.displace(1.0, &mut []).unwrap();
    let saved = Snapshot::of(&mut *mover).unwrap();
    mover.displace(5.0, &mut []).unwrap();
    saved.roll_back(&mut *mover).unwrap();
    assert_eq!(Peek::<1>.ask(&mut *mover).unwrap(), Some([1.0, 2.0]));
    saved.restore(&mut *mover).unwrap();
    assert_eq!(Snapshot::of(&mut *mover).unwrap(), saved);
    let lacking = Snapshot::of(&mut *across(None)).unwrap().restore(&mut *mover).unwrap_err();
    assert!(lacking.message.contains("inner/position"));
}

#[test]
fn an_interface_of_another_revision_is_not_offered() {
    assert_eq!(Peek::<2>.ask(&mut *across(None)).unwrap(), None);
}

#[test]
fn a_curve_is_fetched_by_its_name() {
    let mut mover = across(None);
    mover.displace(3.0, &mut []).unwrap();
    assert_eq!(mover.curve("path").unwrap(), [[1.0, 3.0]]);
    assert!(mover.curve("other").unwrap().is_empty());
}

#[test]
fn a_panic_comes_back_as_an_error() {
    assert!(across(None).displace(-1.0, &mut []).unwrap_err().message.contains("time runs backwards"));
}

#[test]
fn an_object_of_another_kind_is_refused() {
    let mover = <dyn Mover>::export(Box::new(Counter::default()), Host::default());
    assert!(<dyn Mapper>::import(mover).is_none());
}
