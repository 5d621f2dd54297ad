//! The tables of methods: the library, the host, and one for each kind of component.
//!
//! `tenon-sdk` documents each method on the plain trait that it mirrors. To grow a table, append a
//! method with a default body, and never move the `last_prefix_field` mark. Slices are borrowed
//! for the length of a call. No call may unwind.

use crate::{Entity, Job, Message, Object, Point, Reply, Rule, Signal, Site};
use abi_stable::sabi_trait;
use abi_stable::sabi_types::RMut;
use abi_stable::std_types::{RArc, RBox, ROption, RSlice, RSliceMut, RStr, RVec, Tuple2};

/// The host, as one component instance sees it.
pub type HostObject = Host_TO<'static, RArc<()>>;
/// What [`Entry::open`](crate::Entry) returns.
pub type LibraryObject = Library_TO<'static, RBox<()>>;
/// The fields of a run, lent to a coupler for one call.
pub type ParticipantsObject<'a> = Participants_TO<'a, RMut<'a, ()>>;

#[sabi_trait]
pub trait Library: Send + Sync {
    fn components(&self) -> Reply<Message>;
    fn declare(&self, index: usize, choice: Message) -> Reply<Message>;
    #[sabi(last_prefix_field)]
    fn create(&self, index: usize, choice: Message, setup: Message, host: HostObject) -> Reply<Object>;
}

#[sabi_trait]
pub trait Host: Send + Sync {
    fn create(&self, kind: RStr<'_>, choice: Message, setup: Message) -> Reply<Object>;
    fn threads(&self) -> usize;
    fn run(&self, pieces: usize, job: Job) -> bool;
    fn warn(&self, warning: Message);
    fn progress(&self, fraction: f64);
    fn rank(&self) -> Tuple2<usize, usize>;
    fn send(&self, to: usize, stream: u32, message: RSlice<'_, u8>) -> Reply<()>;
    fn receive(&self, from: usize, stream: u32) -> Reply<RVec<u8>>;
    fn enter(&self);
    #[sabi(last_prefix_field)]
    fn leave(&self);
}

#[sabi_trait]
pub trait FieldSolver: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn quadrature(&mut self, place: RSlice<'_, Entity>) -> Reply<ROption<Rule>>;
    fn connect(&mut self, inlet: Message) -> Reply<Message>;
    fn receive(&mut self, inlet: usize, signal: Signal) -> Reply<()>;
    fn move_mesh(&mut self, nodes: RSlice<'_, Point>) -> Reply<()>;
    fn move_frame(&mut self, pose: Message) -> Reply<()>;
    fn replace_mesh(&mut self, setup: Message) -> Reply<()>;
    fn start(&mut self) -> Reply<()>;
    fn stable_step(&mut self) -> Reply<f64>;
    fn advance(&mut self, start: f64, end: f64) -> Reply<()>;
    fn solve(&mut self) -> Reply<()>;
    fn evaluate(
        &mut self,
        quantity: RStr<'_>,
        sites: RSlice<'_, Site>,
        values: RSliceMut<'_, f64>,
    ) -> Reply<()>;
    fn window_mean(
        &mut self,
        quantity: RStr<'_>,
        sites: RSlice<'_, Site>,
        values: RSliceMut<'_, f64>,
    ) -> Reply<bool>;
    #[sabi(last_prefix_field)]
    fn value(&mut self, name: RStr<'_>) -> Reply<f64>;
}

#[sabi_trait]
pub trait Mover: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn frame(&mut self) -> Reply<Message>;
    fn regrid(&mut self, nodes: RSlice<'_, Point>) -> Reply<Message>;
    fn replace_mesh(&mut self, setup: Message) -> Reply<()>;
    fn value(&mut self, name: RStr<'_>) -> Reply<f64>;
    #[sabi(last_prefix_field)]
    fn displace(&mut self, time: f64, displacement: RSliceMut<'_, Point>) -> Reply<()>;
}

#[sabi_trait]
pub trait Participants {
    fn collect(&mut self, link: usize) -> Reply<Signal>;
    fn deliver(&mut self, link: usize, signal: Signal) -> Reply<()>;
    fn advance(&mut self, field: usize, start: f64, end: f64) -> Reply<()>;
    fn solve(&mut self, field: usize) -> Reply<()>;
    fn ask(
        &mut self,
        field: usize,
        name: RStr<'_>,
        revision: u32,
        request: Message,
    ) -> Reply<ROption<Message>>;
    fn save(&mut self) -> Reply<()>;
    #[sabi(last_prefix_field)]
    fn restore(&mut self) -> Reply<()>;
}

#[sabi_trait]
pub trait Coupler: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn start(&mut self, fields: ParticipantsObject<'_>) -> Reply<()>;
    fn restart(&mut self, link: usize, fields: ParticipantsObject<'_>) -> Reply<()>;
    fn advance(&mut self, start: f64, end: f64, fields: ParticipantsObject<'_>) -> Reply<()>;
    fn solve(&mut self, fields: ParticipantsObject<'_>) -> Reply<()>;
    #[sabi(last_prefix_field)]
    fn value(&mut self, name: RStr<'_>) -> Reply<f64>;
}

#[sabi_trait]
pub trait Accelerator: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn improve(&mut self, guess: RSliceMut<'_, f64>, answer: RSlice<'_, f64>) -> Reply<()>;
    #[sabi(last_prefix_field)]
    fn accept(&mut self, guess: RSlice<'_, f64>, answer: RSlice<'_, f64>) -> Reply<()>;
}

#[sabi_trait]
pub trait Mapper: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn source_sites(&mut self) -> Reply<Message>;
    #[sabi(last_prefix_field)]
    fn map(&mut self, components: usize, source: RSlice<'_, f64>, target: RSliceMut<'_, f64>) -> Reply<()>;
}

#[sabi_trait]
pub trait LinearSolver: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn factor(&mut self, values: RSlice<'_, f64>) -> Reply<()>;
    #[sabi(last_prefix_field)]
    fn solve(&mut self, right: RSlice<'_, f64>, solution: RSliceMut<'_, f64>) -> Reply<()>;
}

#[sabi_trait]
pub trait PlateElement: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn layout(&mut self) -> Reply<Message>;
    /// For each point: its cell's corners in, then `rows` rows of one weight per unknown out.
    #[sabi(last_prefix_field)]
    fn operators(
        &mut self,
        corners: RSlice<'_, [f64; 2]>,
        locals: RSlice<'_, [f64; 2]>,
        rows: usize,
        operators: RSliceMut<'_, f64>,
    ) -> Reply<()>;
}

/// The points of a material, and the times at which their step begins and ends.
#[repr(C)]
#[derive(abi_stable::StableAbi)]
pub struct Points<'a> {
    pub times: [f64; 2],
    pub strains: RSlice<'a, [f64; 6]>,
    pub temperatures: RSlice<'a, f64>,
    pub history: RSliceMut<'a, f64>,
    pub stresses: RSliceMut<'a, [f64; 6]>,
    pub tangents: RSliceMut<'a, [[f64; 6]; 6]>,
}

#[sabi_trait]
pub trait Material: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn layout(&mut self) -> Reply<Message>;
    fn free_strains(&mut self, temperatures: RSlice<'_, f64>, strains: RSliceMut<'_, [f64; 6]>) -> Reply<()>;
    #[sabi(last_prefix_field)]
    fn step(&mut self, points: Points<'_>) -> Reply<()>;
}

/// A message between ranks, after its sender.
pub type Arrival = Tuple2<usize, RVec<u8>>;

#[sabi_trait]
pub trait Communicator: Send {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>>;
    fn rank(&mut self) -> Reply<Tuple2<usize, usize>>;
    fn send(&mut self, to: usize, channel: u32, message: RSlice<'_, u8>) -> Reply<()>;
    fn poll(&mut self, from: ROption<usize>, channel: u32) -> Reply<ROption<Arrival>>;
    #[sabi(last_prefix_field)]
    fn partition(
        &mut self,
        starts: RSlice<'_, u32>,
        neighbours: RSlice<'_, u32>,
        parts: usize,
    ) -> Reply<Message>;
}
