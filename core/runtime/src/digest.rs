//! SHA-256 sums, in hexadecimal.

use sha2::{Digest, Sha256};
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

/// The sum of all that can be read.
pub fn sha256(source: impl Read) -> io::Result<String> {
    let (mut source, mut sum) = (BufReader::with_capacity(1 << 16, source), Sha256::new());
    while let bytes @ [_, ..] = source.fill_buf()? {
        sum.update(bytes);
        let count = bytes.len();
        source.consume(count);
    }
    Ok(sum.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

/// The sum of a file, or nothing for one that cannot be read.
pub fn file_sha256(path: &Path) -> String {
    std::fs::File::open(path).and_then(sha256).unwrap_or_default()
}
