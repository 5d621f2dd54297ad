//! Lines, words and numbers, taken one after another.

use crate::source::{DAMAGED, Flaw, Result, flaw};

/// A real number as C or Fortran writes it: also `1.5D+3`, and `1.5-103` for a long exponent.
pub fn real(word: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(word).ok()?;
    let fortran = || {
        let (digits, exponent) = match text.split_once(['D', 'd', 'Q', 'q']) {
            Some(parts) => parts,
            None => text.split_at(text.rfind(['+', '-']).filter(|&at| text[..at].contains('.'))?),
        };
        format!("{digits}e{exponent}").parse().ok()
    };
    text.parse().ok().or_else(fortran).filter(|value: &f64| value.is_finite())
}

pub fn whole<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

/// A name, without its quotes.
pub fn name(text: &[u8]) -> String {
    crate::text::decoded(text.trim_ascii()).trim_matches('"').into()
}

pub fn find(bytes: &[u8], sought: &str) -> Option<usize> {
    bytes.windows(sought.len()).position(|window| window == sought.as_bytes())
}

pub fn unexpected(at: usize, what: &str, found: &[u8]) -> Flaw {
    let text = crate::text::decoded(&found[..found.len().min(40)]);
    let help = match text.trim_matches('"') {
        _ if found.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) => DAMAGED,
        text if text.contains(['−', '–', '—']) => "this has a typographic dash: write a plain `-`",
        text if text.contains(['“', '”', '„', '‘', '’']) => {
            "this has a typographic quote: write a plain `\"`"
        }
        text if text.contains('\u{a0}') => "this has a no-break space: write a plain one",
        text if text.contains(',') && real(text.replacen(',', ".", 1).as_bytes()).is_some() => {
            "this has a decimal comma: write a point"
        }
        _ => DAMAGED,
    };
    flaw(at, format!("expected {what}, found `{}`", text.escape_debug()), help)
}

/// An unsigned number of up to 8 bytes.
pub fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}

/// A real number of 4 or 8 bytes.
pub fn float(bytes: &[u8], big_endian: bool) -> f64 {
    let bits = unsigned(bytes, big_endian);
    if bytes.len() == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

pub struct Cursor<'a> {
    bytes: &'a [u8],
    pub at: usize,
    /// Whether the words to come must be on the present line.
    in_record: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, in_record: false }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn skip_blanks(&mut self) {
        let in_record = self.in_record;
        self.take_while(|byte| byte.is_ascii_whitespace() && !(in_record && byte == b'\n'));
    }

    /// What is left of the present line, trimmed.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let line = self.take_while(|byte| byte != b'\n');
        (self.at, self.in_record) = (self.bytes.len().min(self.at + 1), false);
        line.trim_ascii()
    }

    /// The next line that is not blank, trimmed, and where it begins.
    pub fn line(&mut self) -> Option<(usize, &'a [u8])> {
        let at = self.begin_record();
        Some((at, self.rest_of_line())).filter(|(_, line)| !line.is_empty())
    }

    /// Goes to the next word, and keeps to its line.
    pub fn begin_record(&mut self) -> usize {
        self.in_record = false;
        self.skip_blanks();
        self.in_record = true;
        self.at
    }

    pub fn end_record(&mut self) -> Result<()> {
        match (self.at, self.rest_of_line()) {
            (_, []) => Ok(()),
            (at, more) => Err(unexpected(at, "the end of the line", more)),
        }
    }

    pub fn word(&mut self) -> Option<(usize, &'a [u8])> {
        self.skip_blanks();
        Some((self.at, self.take_while(|byte| !byte.is_ascii_whitespace())))
            .filter(|(_, word)| !word.is_empty())
    }

    pub fn ended(&self, what: &str) -> Flaw {
        let subject =
            if self.rest().trim_ascii().is_empty() { "the file is cut short: it" } else { "the line" };
        flaw(self.at, format!("{subject} ends where {what} should be"), DAMAGED)
    }

    pub fn parse<T>(&mut self, what: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Result<T> {
        let (at, word) = self.word().ok_or_else(|| self.ended(what))?;
        parse(word).ok_or_else(|| unexpected(at, what, word))
    }

    pub fn take(&mut self, length: usize, what: &str) -> Result<&'a [u8]> {
        let taken = self.rest().get(..length);
        self.at = self.bytes.len().min(self.at + length);
        taken.ok_or_else(|| self.ended(what))
    }

    /// Refuses a count that the rest of the file cannot meet, at two bytes for an item.
    pub fn credible(&self, at: usize, count: usize, items: &str) -> Result<usize> {
        let left = self.rest().len();
        if count <= left / 2 {
            return Ok(count);
        }
        Err(flaw(at, format!("the file claims {count} {items}, but ends {left} bytes later"), DAMAGED))
    }
}
