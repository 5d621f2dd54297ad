//! Errors and warnings that point into the case.

use crate::tree::{Malformed, Node, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tenon_sdk::formula::short;
use tenon_sdk::{Error, Fault};

/// How bad it is.
#[derive(Serialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// The run goes on.
    Warning,
    /// The input is wrong.
    BadInput,
    /// The solve failed.
    Failed,
}

/// A place in a text, counted from 1.
#[derive(Serialize, Clone, Debug)]
pub struct Position {
    /// The file, or `--set`.
    pub file: String,
    /// The line.
    pub line: usize,
    /// The column, in characters.
    pub column: usize,
    #[serde(skip)]
    text: Arc<str>,
    #[serde(skip)]
    pub(crate) span: Span,
}

/// What went wrong, where, and what to try.
#[derive(Serialize, Clone, Debug)]
pub struct Diagnostic {
    /// How bad it is.
    pub severity: Severity,
    /// What was found.
    pub message: String,
    /// Where the culprit stands.
    #[serde(flatten)]
    pub position: Option<Box<Position>>,
    /// Further facts.
    pub notes: Vec<String>,
    /// What would work.
    pub help: Option<String>,
}

impl Diagnostic {
    /// Bad input that has no place in a case file.
    pub fn input(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            severity: Severity::BadInput,
            message: message.into(),
            position: None,
            notes: Vec::new(),
            help: Some(help.into()),
        }
    }

    /// The same with another severity.
    pub fn with(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// As text for a person, with the culprit underlined.
    pub fn render(&self, colour: bool) -> String {
        let level = if self.severity == Severity::Warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(position) = &self.position {
            let underline = AnnotationKind::Primary.span(position.span.start..position.span.end);
            group =
                group.element(Snippet::source(&*position.text).path(&position.file).annotation(underline));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

/// The texts of a case and the tree that they make, which is all that it takes to locate an error.
#[derive(Clone, Default)]
pub struct Document {
    sources: Vec<(String, Arc<str>)>,
    pub(crate) root: Option<Node>,
    /// Where the paths in the later sources start, if not where those of the first do.
    pub(crate) overrides_folder: Option<PathBuf>,
}

impl Document {
    /// Returns the number of the new source.
    pub(crate) fn add(&mut self, name: &str, text: &str) -> usize {
        self.sources.push((name.into(), text.into()));
        self.sources.len() - 1
    }

    /// The folder from which the path at this key starts.
    pub(crate) fn folder_of(&self, key: &[&str]) -> &Path {
        let overridden = self.find(key).is_some_and(|node| node.span.source > 0);
        let own = self.sources.first().and_then(|(name, _)| Path::new(name).parent());
        self.overrides_folder.as_deref().filter(|_| overridden).or(own).unwrap_or(Path::new(""))
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        self.sources[span.source].1.get(span.start..span.end).unwrap_or_default()
    }

    pub(crate) fn at(&self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        let (file, text) = self.sources[span.source].clone();
        let span = Span {
            start: text.floor_char_boundary(span.start),
            end: text.ceil_char_boundary(span.end),
            ..span
        };
        let before = &text[..span.start];
        let (line, column) =
            (before.matches('\n').count() + 1, before.chars().rev().take_while(|&c| c != '\n').count() + 1);
        Diagnostic {
            position: Some(Box::new(Position { file, line, column, text, span })),
            ..Diagnostic::input(message, help)
        }
    }

    pub(crate) fn malformed(&self, error: Malformed) -> Diagnostic {
        self.at(error.span, error.message, error.help)
    }

    /// The value that a path of keys leads to, or the last one on the way that exists.
    pub(crate) fn find<S: AsRef<str>>(&self, key: &[S]) -> Option<&Node> {
        let mut node = self.root.as_ref()?;
        for step in key {
            let Some(child) = node.child(step.as_ref()) else { break };
            node = child;
        }
        Some(node)
    }

    /// Locates a plugin's error by its key, and says in which field, when and where it happened.
    pub fn explain(&self, error: &Error) -> Diagnostic {
        let mut circumstances = Vec::new();
        if let ([fields, name, ..], true) = (&error.key[..], error.fault != Fault::Input)
            && fields == "fields"
        {
            circumstances.push(format!("in field `{name}`"));
        }
        circumstances.extend(error.time.map(|time| format!("at t = {}", short(time))));
        circumstances.extend(error.position.map(|point| format!("near ({})", point.map(short).join(", "))));
        let message = [error.message.clone()].into_iter().chain(circumstances).collect::<Vec<_>>().join(", ");
        let diagnostic = match self.find(&error.key).filter(|_| !error.key.is_empty()) {
            Some(node) => self.at(node.head(), message, ""),
            None => Diagnostic::input(message, ""),
        };
        let severity = if error.fault == Fault::Input { Severity::BadInput } else { Severity::Failed };
        Diagnostic { severity, help: error.help.as_deref().map(Into::into), ..diagnostic }
    }
}
