//! The services that components get: other components, threads, the log and progress.

use crate::crew::Crew;
use crate::ranks::{Channel, Team};
use crate::{Observer, Registry, clock};
use indexmap::IndexSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tenon_case::{Catalogue, Diagnostic, Document, Severity};
use tenon_report::ComponentUse;
use tenon_sdk::boundary::abi::tables::{self, HostObject};
use tenon_sdk::boundary::abi::{Job, Message, Object, Reply};
use tenon_sdk::boundary::abi_stable::sabi_trait::TD_Opaque;
use tenon_sdk::boundary::abi_stable::std_types::{RArc, RSlice, RStr, RVec, Tuple2};
use tenon_sdk::boundary::{Chosen, catch, decode, to_reply, unwrap_reply};
use tenon_sdk::{Error, Fault, Host, Result};

/// What all components of one run share.
pub struct Services {
    pub registry: Arc<Registry>,
    pub crew: Crew,
    pub document: Document,
    pub observer: Arc<dyn Observer>,
    pub team: Option<Arc<Team>>,
    diagnostics: Mutex<Vec<Diagnostic>>,
    /// The warnings of a rank that has yet to pass them to the first.
    relayed: Mutex<Vec<Error>>,
    built: Mutex<Vec<Built>>,
}

/// A component that the run has built.
struct Built {
    used: ComponentUse,
    chosen: Chosen,
    bundled: bool,
    nanoseconds: Arc<AtomicU64>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Services {
    pub fn new(
        registry: Arc<Registry>,
        crew: Crew,
        document: Document,
        observer: Arc<dyn Observer>,
        team: Option<Arc<Team>>,
    ) -> Arc<Self> {
        Arc::new(Self {
            registry,
            crew,
            document,
            observer,
            team,
            diagnostics: Mutex::default(),
            relayed: Mutex::default(),
            built: Mutex::default(),
        })
    }

    /// The host through which the runtime builds what stands at `key`, as any component would.
    pub fn host(self: &Arc<Self>, key: &[String]) -> Host {
        Host::connected(self.table(Arc::default()), key.to_vec())
    }

    fn table(self: &Arc<Self>, nanoseconds: Arc<AtomicU64>) -> HostObject {
        HostObject::from_ptr(RArc::new(Table { services: self.clone(), nanoseconds }), TD_Opaque)
    }

    /// Shows a diagnostic at once, and keeps it for the summary.
    pub fn tell(&self, diagnostic: Diagnostic) {
        let mut told = lock(&self.diagnostics);
        let place =
            |each: &Diagnostic| each.position.as_ref().map(|position| (position.line, position.column));
        if !told
            .iter()
            .any(|earlier| earlier.message == diagnostic.message && place(earlier) == place(&diagnostic))
        {
            self.observer.diagnostic(&diagnostic);
            told.push(diagnostic);
        }
    }

    pub fn fail(&self, error: &Error) {
        let mut diagnostic = self.document.explain(error);
        if error.fault != Fault::Input {
            diagnostic.notes.extend(self.suspects(&error.key));
        }
        self.tell(diagnostic);
    }

    /// Names the library of each outside component that can have caused a failure at this key: the
    /// one that stands there, those nested in it, and for an exchange all that the coupling uses.
    fn suspects(&self, key: &[String]) -> Vec<String> {
        let key = if key.first().is_some_and(|first| first == "coupling") { &key[..1] } else { key };
        let built = lock(&self.built);
        let enclosing = built.iter().map(|each| &each.chosen.key).filter(|own| key.starts_with(own));
        let owner = enclosing.max_by_key(|own| own.len()).map_or(key, |own| own);
        let outside = built.iter().filter(|each| !each.bundled && each.chosen.key.starts_with(owner));
        let note = |Built { used: ComponentUse { name, library, .. }, .. }: &Built| {
            format!("`{name}` comes from {library}; `tenon plugin test` on that file may show what is wrong")
        };
        outside.map(note).collect::<IndexSet<_>>().into_iter().collect()
    }

    pub fn choices(&self, kind: &str, name: &str) -> Vec<Chosen> {
        let built = lock(&self.built);
        built
            .iter()
            .filter(|each| each.used.kind == kind && each.used.name == name)
            .map(|each| each.chosen.clone())
            .collect()
    }

    pub fn warn(&self, warning: &Error) {
        match self.rank() {
            [0, _] => self.tell(self.document.explain(warning).with(Severity::Warning)),
            _ => lock(&self.relayed).push(warning.clone()),
        }
    }

    pub fn take_relayed(&self) -> Vec<Error> {
        std::mem::take(&mut lock(&self.relayed))
    }

    /// The rank of this process, and the number of ranks.
    pub fn rank(&self) -> [usize; 2] {
        self.team.as_ref().map_or([0, 1], |team| [team.rank(), team.count()])
    }

    fn team(&self) -> Result<&Team> {
        self.team.as_deref().ok_or_else(|| Error::bug("a component has called for a rank that there is not"))
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        lock(&self.diagnostics).clone()
    }

    pub fn components(&self) -> Vec<ComponentUse> {
        let complete = |Built { used, nanoseconds, .. }: &Built| ComponentUse {
            sha256: self.registry.sha256(&used.kind, &used.name).unwrap_or_default().into(),
            wall_s: 1e-9 * nanoseconds.load(Ordering::Relaxed) as f64,
            ..used.clone()
        };
        lock(&self.built).iter().map(complete).collect()
    }

    /// The clock of a component. One that is built again for the same key is listed once.
    fn enrol(&self, new: Built) -> Arc<AtomicU64> {
        let (mut built, used) = (lock(&self.built), &new.used);
        let same = |Built { used: other, .. }: &Built| {
            (&other.kind, &other.name, &other.key) == (&used.kind, &used.name, &used.key)
        };
        let index = built.iter().position(same).unwrap_or(built.len());
        if index == built.len() {
            built.push(new);
        }
        built[index].nanoseconds.clone()
    }

    fn create(self: &Arc<Self>, kind: &str, choice: Message, setup: Message) -> Result<Object> {
        let chosen: Chosen = decode(&choice)?;
        let (name, key) = (chosen.method.clone(), chosen.key.clone());
        let entry = self.registry.entry(kind, &name).ok_or_else(|| {
            Error::input(format!("there is no {kind} `{name}`"))
                .help(self.registry.search_notes().join("; "))
                .under(&key)
        })?;
        let namesakes = self
            .registry
            .entries()
            .iter()
            .filter(|other| other.description.kind == kind && other.description.name == name);
        for hidden in namesakes.skip(1) {
            let message = format!(
                "`{name}` from {} hides the one in {}",
                entry.library().display(),
                hidden.library().display()
            );
            self.warn(
                &Error::input(message)
                    .help("the first that is found is used; `tenon plugins` shows the order")
                    .under(&key),
            );
        }
        let (version, library) = (entry.description.version.clone(), entry.library().display().to_string());
        let used = ComponentUse {
            kind: kind.into(),
            name,
            key: key.join("."),
            version,
            library,
            sha256: String::new(),
            wall_s: 0.0,
        };
        let nanoseconds =
            self.enrol(Built { used, chosen, bundled: entry.is_bundled(), nanoseconds: Arc::default() });
        unwrap_reply(entry.library.table()?.create(entry.index, choice, setup, self.table(nanoseconds)))
    }
}

/// The host of one component.
struct Table {
    services: Arc<Services>,
    nanoseconds: Arc<AtomicU64>,
}

impl tables::Host for Table {
    fn create(&self, kind: RStr<'_>, choice: Message, setup: Message) -> Reply<Object> {
        to_reply(catch(|| self.services.create(&kind, choice, setup)))
    }

    fn threads(&self) -> usize {
        self.services.crew.threads()
    }

    fn run(&self, pieces: usize, job: Job) -> bool {
        self.services.crew.run(pieces, job)
    }

    fn warn(&self, warning: Message) {
        // Nothing may unwind into the plugin, and a warning that cannot be shown is not worth the run.
        drop(catch(|| decode(&warning).map(|warning| self.services.warn(&warning))));
    }

    fn progress(&self, fraction: f64) {
        self.services.observer.progress(fraction, None);
    }

    fn rank(&self) -> Tuple2<usize, usize> {
        let [rank, count] = self.services.rank();
        Tuple2(rank, count)
    }

    fn send(&self, to: usize, stream: u32, message: RSlice<'_, u8>) -> Reply<()> {
        to_reply(catch(|| self.services.team()?.link.send(to, Channel::Stream(stream), &message)))
    }

    fn receive(&self, from: usize, stream: u32) -> Reply<RVec<u8>> {
        to_reply(catch(|| {
            Ok(self.services.team()?.link.receive(Some(from), Channel::Stream(stream))?.into())
        }))
    }

    fn enter(&self) {
        clock::enter();
    }

    fn leave(&self) {
        self.nanoseconds.fetch_add(clock::leave().as_nanos() as u64, Ordering::Relaxed);
    }
}
