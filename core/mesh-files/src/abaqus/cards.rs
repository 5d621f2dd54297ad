//! The syntax of a deck: keyword lines with their parameters, and lines of data.

use crate::cursor::{Cursor, name, real, unexpected, whole};
use crate::source::{Result, flaw};

/// A line of values between commas.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub at: usize,
    pub text: &'a [u8],
}

impl<'a> Line<'a> {
    /// All fields but an empty one after a last comma.
    pub fn fields(self) -> impl Iterator<Item = &'a [u8]> {
        let (text, mut quoted) = (self.text.strip_suffix(b",").unwrap_or(self.text), false);
        let parts = text.split(move |&byte| {
            quoted ^= byte == b'"';
            byte == b',' && !quoted
        });
        parts.map(<[u8]>::trim_ascii)
    }

    pub fn label(self, field: &[u8]) -> Result<usize> {
        whole(field).ok_or_else(|| unexpected(self.at, "a whole number", field))
    }

    pub fn labels(self) -> Result<Vec<usize>> {
        self.fields().filter(|field| !field.is_empty()).map(|field| self.label(field)).collect()
    }

    /// The fields after the first `skip`. One that is blank or absent is zero.
    pub fn reals<const N: usize>(self, skip: usize) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, field) in
            values.iter_mut().zip(self.fields().skip(skip)).filter(|(_, field)| !field.is_empty())
        {
            *value = real(field).ok_or_else(|| unexpected(self.at, "a number", field))?;
        }
        Ok(values)
    }

    /// The position on a node's line. Commas part the fields, so decimal commas would give other numbers unnoticed.
    pub fn position(self) -> Result<[f64; 3]> {
        let [x, y, z, cosines @ ..] = self.reals::<6>(1)?;
        let numbers = self.text.splitn(2, |&byte| byte == b',').nth(1).unwrap_or_default().trim_ascii();
        let has_comma_before = |next: fn(&u8) -> bool| {
            numbers.windows(3).any(|three| three[0].is_ascii_digit() && three[1] == b',' && next(&three[2]))
        };
        let is_spaced_unevenly =
            has_comma_before(u8::is_ascii_digit) && has_comma_before(u8::is_ascii_whitespace);
        // Without a point, the cosines of a normal can only be those of an axis.
        let has_too_many = cosines.iter().map(|cosine| cosine.abs()).sum::<f64>() > 1.0;
        if !numbers.contains(&b'.') && (is_spaced_unevenly || has_too_many) {
            let message = format!("the coordinates `{}` are ambiguous", numbers.escape_ascii());
            return Err(flaw(
                self.at,
                message,
                "this may have a decimal comma: write each number with a point",
            ));
        }
        Ok([x, y, z])
    }
}

/// A keyword, and the data up to the next one.
pub struct Card<'a> {
    pub at: usize,
    /// In capitals, without spaces.
    pub keyword: String,
    parameters: Vec<(String, String)>,
    pub lines: Vec<Line<'a>>,
}

fn folded(text: &[u8]) -> String {
    name(text).to_uppercase().split_whitespace().collect()
}

impl Card<'_> {
    /// The card that a line begins, if it is a keyword line.
    pub fn new(at: usize, text: &[u8]) -> Option<Self> {
        let text = text.strip_prefix(b"*").filter(|rest| !rest.starts_with(b"*"))?;
        let keyword = folded(Line { at, text }.fields().next()?);
        let mut card = Self { at, keyword, parameters: Vec::new(), lines: Vec::new() };
        card.add_parameters(Line { at, text }.fields().skip(1));
        Some(card)
    }

    fn add_parameters<'f>(&mut self, fields: impl Iterator<Item = &'f [u8]>) {
        for field in fields {
            let mut sides = field.splitn(2, |&byte| byte == b'=');
            self.parameters
                .push((folded(sides.next().unwrap_or_default()), name(sides.next().unwrap_or_default())));
        }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.parameters.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    pub fn require(&self, key: &str) -> Result<&str> {
        let missing = || flaw(self.at, format!("*{} has no {key}", self.keyword), format!("add `{key}=...`"));
        self.get(key).filter(|value| !value.is_empty()).ok_or_else(missing)
    }
}

pub fn cards(bytes: &[u8]) -> Vec<Card<'_>> {
    let (mut cursor, mut cards, mut continued) = (Cursor::new(bytes), Vec::<Card>::new(), false);
    while let Some((at, text)) = cursor.line() {
        match (Card::new(at, text), cards.last_mut()) {
            (Some(card), _) => (_, continued) = (cards.push(card), text.ends_with(b",")),
            _ if text[0] == b'*' => {}
            (None, Some(card))
                if continued && (text.contains(&b'=') || text.eq_ignore_ascii_case(b"generate")) =>
            {
                card.add_parameters(Line { at, text }.fields());
                continued = text.ends_with(b",");
            }
            (None, Some(card)) => (_, continued) = (card.lines.push(Line { at, text }), false),
            (None, None) => {}
        }
    }
    cards
}
