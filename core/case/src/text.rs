//! The text of a case or a study file.

use crate::Diagnostic;
use std::io::Read;
use std::path::Path;

/// Far more than any case needs; a larger file is something else.
const LARGEST_CASE: u64 = 16 << 20;

/// Reads a file whole.
pub fn read_text(case: &Path) -> Result<String, Diagnostic> {
    let unreadable = |reason: String, help: &str| {
        Diagnostic::input(format!("cannot read {}: {reason}", case.display()), help)
    };
    let mut bytes = Vec::new();
    let read = std::fs::File::open(case).and_then(|file| file.take(LARGEST_CASE + 1).read_to_end(&mut bytes));
    match read.map_err(|error| {
        unreadable(error.to_string(), "give the path of a case file; `tenon new` lists some to start from")
    })? {
        length if length as u64 > LARGEST_CASE => {
            Err(unreadable("it is larger than 16 MB".into(), "give the path of a case file"))
        }
        _ => String::from_utf8(bytes).map_err(|error| {
            let line =
                error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
            unreadable(format!("line {line} is not UTF-8"), "save the file as UTF-8")
        }),
    }
}
