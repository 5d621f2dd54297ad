//! A study file, as rows of settings for its case.

mod format;
mod rows;
mod setting;

pub use format::{Combine, SearchSpec, StudyFile};
pub use rows::{MOST_ROWS, Variant};
pub use setting::Setting;

use crate::format::ExpectationSpec;
use crate::parameters::Parameters;
use crate::resolve::Resolver;
use crate::tree::{Entry, Node, Span, Value};
use crate::{Catalogue, Diagnostic, Document, Expectation};
use serde::Deserialize;
use serde_json::Value as Json;
use std::path::{Path, PathBuf};

/// A study whose own keys are sound. What they do to the case is still to be checked.
pub struct Study {
    /// Its plain keys.
    pub file: StudyFile,
    /// The folder from which its paths start.
    pub folder: PathBuf,
    document: Document,
}

/// Whether a text is meant as a study, whatever else is wrong with it.
pub fn is_study(text: &str) -> bool {
    let mut rest = text.trim_start_matches('\u{feff}').trim_start();
    while let Some((_, end)) =
        [("//", "\n"), ("/*", "*/")].into_iter().find(|(start, _)| rest.starts_with(start))
    {
        rest = rest.split_once(end).map_or("", |(_, after)| after.trim_start());
    }
    rest.starts_with("Study")
}

fn parameters_of(resolved: &Json) -> Parameters {
    let all = resolved["parameters"].as_object().into_iter().flatten();
    Parameters(all.map(|(name, value)| (name.clone(), value.as_f64())).collect())
}

impl Study {
    /// Reads the text of the file called `name`.
    pub fn read(name: &str, text: &str, catalogue: &dyn Catalogue) -> Result<Self, Vec<Diagnostic>> {
        let (mut document, text) = (Document::default(), text.trim_start_matches('\u{feff}'));
        let source = document.add(name, text);
        let root = Node::parse(text, source, 0).map_err(|error| vec![document.malformed(error)])?;
        if let Some(name) = root.name.as_ref().filter(|name| *name != "Study") {
            let help =
                if name == "Case" { "run it with `tenon run`" } else { "a study file is `Study(...)`" };
            return Err(vec![document.at(root.head(), format!("expected `Study`, found `{name}`"), help)]);
        }
        let file = walk(&document, &Parameters::default(), catalogue, &root)?;
        document.root = Some(root);
        let study = Self { file, folder: Path::new(name).parent().unwrap_or(Path::new("")).into(), document };
        Some(study.contradictions()).filter(|found| !found.is_empty()).map_or(Ok(study), Err)
    }

    /// An error about the value at this path of the study.
    pub fn blame(&self, path: &[&str], message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        self.document.at(self.document.find(path).map(Node::head).unwrap_or_default(), message, help)
    }

    /// An error about a setting's key.
    pub fn blame_key(
        &self,
        setting: &Setting,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        self.document.at(setting.key_span, message, help)
    }

    fn entries(&self, key: &str) -> &[Entry] {
        self.document.root.as_ref().and_then(|root| root.child(key)).map_or(&[], Node::entries)
    }

    fn setting(&self, entry: &Entry, node: &Node) -> Setting {
        let text = self.document.text(node.span).into();
        Setting { key: entry.key.trim().into(), key_span: entry.key_span, node: node.clone(), text }
    }

    fn settings(&self, entries: &[Entry]) -> Vec<Setting> {
        entries.iter().map(|entry| self.setting(entry, &entry.node)).collect()
    }

    /// The search's parameter at this value.
    pub fn searched(&self, value: f64) -> Option<Setting> {
        let entry = self.entries("search").iter().find(|entry| entry.key == "parameter")?;
        let span = self.document.find(&["search", "between"])?.span;
        Some(Setting {
            key: self.file.search.as_ref()?.parameter.clone(),
            key_span: entry.node.span,
            node: Node { span, name: None, value: Value::Number(value) },
            text: format!("{value:?}"),
        })
    }

    /// The ends of the search, with the parameters of a `resolved` case.
    pub fn ends(&self, resolved: &Json) -> Result<[f64; 2], Diagnostic> {
        let (parameters, path) = (parameters_of(resolved), ["search", "between"]);
        let end = |node| parameters.number(&self.document, node);
        let ends: Result<Vec<f64>, _> =
            self.document.find(&path).map_or(&[][..], Node::items).iter().map(end).collect();
        match ends.as_deref() {
            Ok(&[a, b]) if a != b && (a - b).is_finite() => Ok([a.min(b), a.max(b)]),
            Err(Some(mistake)) => Err(mistake.clone()),
            _ => Err(self.blame(&path, "there is no room between these ends", "give two different numbers")),
        }
    }

    /// What one of a variant's `expectations` means, with the parameters of a `resolved` case.
    /// A value alone allows any error: it is only a reference.
    pub fn expectation(
        &self,
        setting: &Setting,
        resolved: &Json,
        catalogue: &dyn Catalogue,
    ) -> Result<Expectation, Vec<Diagnostic>> {
        let mut spec: ExpectationSpec =
            walk(&self.document, &parameters_of(resolved), catalogue, &setting.node)?;
        if spec.value.is_some() && spec.tolerance.or(spec.within).or(spec.above).or(spec.below).is_none() {
            spec.within = Some(f64::INFINITY);
        }
        spec.meaning(&setting.key)
            .map_err(|(message, help)| vec![self.document.at(setting.node.head(), message, help)])
    }

    /// Makes a diagnostic that points into the last of a case's overrides, which are these
    /// `settings`, point into the study. `skipped` overrides come before them.
    pub fn relocate(&self, diagnostic: Diagnostic, skipped: usize, settings: &[Setting]) -> Diagnostic {
        let Some(span) = diagnostic.position.as_ref().map(|position| position.span) else {
            return diagnostic;
        };
        let Some(setting) = span.source.checked_sub(1 + skipped).and_then(|index| settings.get(index)) else {
            return diagnostic;
        };
        let span = Span { source: 0, start: setting.place(span.start), end: setting.place(span.end) };
        Diagnostic { position: self.document.at(span, "", "").position, ..diagnostic }
    }
}

fn walk<T: tenon_sdk::schemars::JsonSchema + for<'a> Deserialize<'a>>(
    document: &Document,
    parameters: &Parameters,
    catalogue: &dyn Catalogue,
    node: &Node,
) -> Result<T, Vec<Diagnostic>> {
    let mut resolver = Resolver::new(document, parameters, catalogue);
    let resolved = resolver.whole::<T>(node);
    if !resolver.diagnostics.is_empty() {
        return Err(resolver.diagnostics);
    }
    T::deserialize(resolved)
        .map_err(|error| vec![document.at(node.head(), error.to_string(), "see `tenon explain Study`")])
}
