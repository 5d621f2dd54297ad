//! Text as editors and other programs save it. Case files are read in the same way.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-16 without a mark shows in text that begins in ASCII: every other byte is zero.
fn unmarked(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let units = bytes.first_chunk::<16>()?.as_chunks::<2>().0;
    let is_ascii = |low: usize| {
        units.iter().all(|unit| {
            unit[1 - low] == 0 && (unit[low].is_ascii_graphic() || unit[low].is_ascii_whitespace())
        })
    };
    [UTF_16LE, UTF_16BE]
        .into_iter()
        .enumerate()
        .find(|&(low, _)| is_ascii(low))
        .map(|(_, encoding)| (encoding, 0))
}

/// Text without a byte-order mark, in single bytes, whose lines end in a line feed. Binary data stay as they are.
pub fn plain(mut bytes: Vec<u8>) -> Vec<u8> {
    match Encoding::for_bom(&bytes).or_else(|| unmarked(&bytes)) {
        Some((encoding, mark)) if encoding == encoding_rs::UTF_8 => drop(bytes.drain(..mark)),
        Some((encoding, mark)) => {
            bytes = encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into()
        }
        None => {}
    }
    if !bytes.contains(&0) {
        if !bytes.contains(&b'\n') {
            bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        // The end-of-file mark of DOS.
        bytes.pop_if(|last| *last == 0x1a);
    }
    bytes
}

/// Each line as UTF-8 if it can be that, and otherwise as Latin-1, with the signs that Windows adds to it.
pub fn decoded(bytes: &[u8]) -> String {
    let line = |line| {
        str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Into::into)
    };
    bytes.split_inclusive(|&byte| byte == b'\n').map(line).collect()
}
