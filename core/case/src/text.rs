//! The text of a case or a study file.

use crate::Diagnostic;
use std::io::Read;
use std::path::Path;
use tenon_mesh_files::text::{decoded, plain};

/// Far more than any case needs; a larger file is something else.
const LARGEST: u64 = 16 << 20;

/// Reads a file whole, however it was saved.
pub fn read_text(file: &Path) -> Result<String, Diagnostic> {
    let unreadable = |reason: &str, help: &str| {
        Diagnostic::input(format!("cannot read {}: {reason}", file.display()), help)
    };
    let mut bytes = Vec::new();
    let read = std::fs::File::open(file).and_then(|opened| opened.take(LARGEST + 1).read_to_end(&mut bytes));
    let help = "give the path of a case file; `tenon new` lists some to start from";
    if read.map_err(|error| unreadable(&error.to_string(), help))? as u64 > LARGEST {
        return Err(unreadable("it is larger than 16 MB", help));
    }
    let text = decoded(&plain(bytes)).replace("\r\n", "\n");
    if text.contains('\0') {
        Err(unreadable("it is not plain text", "save it as text, and not as a document"))
    } else {
        Ok(text)
    }
}
