//! The files of a new plugin. In the templates its component is called `Example`.

use crate::arguments::Language;
use crate::carried;
use tenon_sdk::prelude::*;

pub struct Start {
    /// Its name among the templates, and its shortest on the command line.
    pub word: &'static str,
    pub kind: &'static str,
    method: &'static str,
    /// Its method and its case in the languages of the header, if they have this kind.
    pub foreign: Option<(&'static str, &'static str)>,
}

const fn start(word: &'static str, kind: &'static str, method: &'static str) -> Start {
    Start { word, kind, method, foreign: None }
}

pub const STARTS: [Start; 8] = [
    Start {
        foreign: Some(("a quadratic triangle", "element")),
        ..start("element", <dyn PlateElement>::NAME, "Specht's triangle")
    },
    Start {
        foreign: Some(("an elastic bed", "bed")),
        ..start("solver", <dyn FieldSolver>::NAME, "Fisher's equation")
    },
    start("material", <dyn Material>::NAME, "kinematic hardening"),
    start("mover", <dyn Mover>::NAME, "weighting by inverse distance"),
    start("coupler", <dyn Coupler>::NAME, "Picard's iteration"),
    start("accelerator", <dyn Accelerator>::NAME, "the secant method"),
    start("mapper", <dyn Mapper>::NAME, "Shepard's interpolation"),
    start("linear-solver", <dyn LinearSolver>::NAME, "conjugate gradients"),
];

/// Each file's path in the new folder, and its text.
pub type Files = Vec<(String, String)>;

fn template(path: &str) -> Option<String> {
    carried::file(&format!("core/cli/templates/{path}")).map(Into::into)
}

impl Start {
    /// The author's own files, with the source first. None if the language lacks this kind.
    pub fn own_files(&self, language: Language) -> Option<Files> {
        let readme = |path, method: &str| {
            Some(template(path)?.replace("{kind}", self.kind).replace("{method}", method))
        };
        let word = self.word;
        let files = match language.folder_and_extension() {
            None => vec![
                ("src/lib.rs".into(), template(&format!("rust/{word}/lib.rs"))?),
                ("src/tests.rs".into(), template(&format!("rust/{word}/tests.rs"))?),
                ("Cargo.toml".into(), template("rust/manifest.toml")?),
                ("case.ron".into(), template(&format!("cases/{word}.ron"))?),
                ("README.md".into(), readme("rust/README.md", self.method)?),
                (".gitignore".into(), "/target\n/out\n".into()),
            ],
            Some((folder, extension)) => {
                let ((method, case), source) = (self.foreign?, format!("plugin.{extension}"));
                vec![
                    (source.clone(), template(&format!("{folder}/{word}.{extension}"))?),
                    ("Makefile".into(), template(&format!("{folder}/Makefile"))?),
                    ("case.ron".into(), template(&format!("cases/{case}.ron"))?),
                    ("README.md".into(), readme("foreign.md", method)?.replace("{source}", &source)),
                    (".gitignore".into(), "*.so\n*.mod\n/out\n".into()),
                ]
            }
        };
        Some(files)
    }
}

impl Language {
    fn folder_and_extension(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Rust => None,
            Self::C => Some(("c", "c")),
            Self::Cpp => Some(("cpp", "cpp")),
            Self::Fortran => Some(("fortran", "f90")),
        }
    }

    /// The SDK or the header.
    pub fn interface_files(self) -> Files {
        if self != Self::Rust {
            let wanted = |(name, _): &(&str, &str)| self == Self::Fortran || name.ends_with(".h");
            return carried::under("core/foreign/include/")
                .filter(wanted)
                .map(|(name, text)| (name.into(), text.into()))
                .collect();
        }
        let of_sdk = |(path, _): &(&str, &str)| {
            path.starts_with("LICENSE")
                || path.starts_with("core/")
                    && !path.starts_with("core/cli/")
                    && !path.starts_with("core/foreign/")
        };
        let mut files: Files = carried::under("")
            .filter(of_sdk)
            .map(|(path, text)| (format!("sdk/{path}"), text.into()))
            .collect();
        files.push(("sdk/Cargo.toml".into(), sdk_workspace()));
        // The versions that this program was tested with. Cargo drops the entries that it does not need.
        files.extend(carried::file("Cargo.lock").map(|text| ("Cargo.lock".into(), text.into())));
        files
    }
}

/// What the SDK's crates inherit from our workspace.
fn sdk_workspace() -> String {
    let sections = carried::file("Cargo.toml").unwrap_or_default().lines().scan(false, |wanted, line| {
        *wanted = if line.starts_with('[') { line.starts_with("[workspace.") } else { *wanted };
        Some((*wanted, line))
    });
    let is_carried = |line: &str| {
        let path = line.split_once("path = \"").and_then(|(_, rest)| rest.split('"').next());
        path.is_none_or(|path| carried::file(&format!("{path}/Cargo.toml")).is_some())
    };
    let lines = sections.filter(|&(wanted, line)| wanted && !line.starts_with('#') && is_carried(line));
    lines.fold(
        "[workspace]\nmembers = [\"core/sdk\"]\nresolver = \"3\"\n\n".into(),
        |text: String, (_, line)| text + line + "\n",
    )
}
