//! RON as a tree that keeps the names of structs, and where each value stands in the text.
//!
//! `ron` does the parsing: each value is read as a raw slice of the source, whose address gives
//! its span, and is then split into the raw slices of its children.

use ron::value::RawValue;
use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::fmt;
use tenon_sdk::formula::{has_decimal_comma, is_ambiguous_list};

/// Some bytes of the case file, or of one of the `--set` arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Span {
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub span: Span,
    /// The name in `Name`, `Name()` or `Name(4)`.
    pub name: Option<String>,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// Nothing, or `()`.
    Unit,
    Bool(bool),
    Number(f64),
    Text(String),
    /// `[a, b]`
    List(Vec<Node>),
    /// `(a, b)`
    Tuple(Vec<Node>),
    /// `(key: a)`
    Struct(Vec<Entry>),
    /// `{"key": a}`
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub key_span: Span,
    pub node: Node,
}

/// A mistake in the syntax.
pub struct Malformed {
    pub span: Span,
    pub message: String,
    pub help: String,
}

impl Node {
    /// Reads `text` from byte `from` on.
    pub fn parse(text: &str, source: usize, from: usize) -> Result<Self, Malformed> {
        let reader = Reader { text, source };
        let raw: &RawValue =
            ron::from_str(&text[from..]).map_err(|error| reader.malformed(&text[from..], &error))?;
        reader.node(raw)
    }

    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Struct(entries) | Value::Map(entries) => entries,
            _ => &[],
        }
    }

    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) | Value::Tuple(items) => items,
            _ => &[],
        }
    }

    /// The value under a key, or at a position counted from 0.
    pub fn child(&self, key: &str) -> Option<&Node> {
        let named = self.entries().iter().find(|entry| entry.key == key).map(|entry| &entry.node);
        named.or_else(|| self.items().get(key.parse::<usize>().ok()?))
    }

    /// What to underline for the value as a whole: its name, or the bracket that opens it.
    pub fn head(&self) -> Span {
        let length = match (&self.name, &self.value) {
            (Some(name), _) => name.len(),
            (_, Value::Struct(_) | Value::Map(_)) => 1,
            _ => return self.span,
        };
        Span { end: (self.span.start + length).min(self.span.end), ..self.span }
    }

    /// The value in words, to follow "found".
    pub fn describe(&self) -> String {
        match (&self.name, &self.value) {
            (Some(name), _) => format!("`{name}`"),
            (_, Value::Unit) => "`()`".into(),
            (_, Value::Bool(value)) => format!("`{value}`"),
            (_, Value::Number(value)) => format!("the number {value}"),
            (_, Value::Text(text)) => format!("the text {text:?}"),
            (_, Value::List(_) | Value::Tuple(_)) => "a list".into(),
            (_, Value::Struct(_)) => "keys in `( )`".into(),
            (_, Value::Map(_)) => "a map in `{ }`".into(),
        }
    }
}

struct Reader<'a> {
    text: &'a str,
    source: usize,
}

impl Reader<'_> {
    fn span(&self, slice: &str) -> Span {
        let start = slice.as_ptr() as usize - self.text.as_ptr() as usize;
        Span { source: self.source, start, end: start + slice.len() }
    }

    fn node(&self, raw: &RawValue) -> Result<Node, Malformed> {
        let text = raw.trim().get_ron();
        let span = self.span(text);
        let word = &text[..text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())];
        let literal = matches!(word, "true" | "false" | "inf" | "NaN")
            || text.starts_with("r\"")
            || text.starts_with("r#");
        let name =
            Some(word).filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_') && !literal);
        let rest = &text[name.map_or(0, str::len)..];
        let shape = match rest {
            "" => Shape::Plain(Value::Unit),
            // Asked for any value, ron would choose the number's type itself.
            _ if let Ok(number) = ron::from_str::<f64>(rest) => Shape::Plain(Value::Number(number)),
            _ => ron::Options::default()
                .from_str_seed(rest, Split)
                .map_err(|error| self.malformed(rest, &error))?,
        };
        let in_brackets = |closing| text.ends_with(closing);
        let value = match shape {
            Shape::Plain(value) => value,
            Shape::Items(items) => {
                let items: Vec<Node> =
                    items.into_iter().map(|item| self.node(item)).collect::<Result<_, _>>()?;
                // Only where there is no text and no comment, which may hold anything.
                if !rest.contains(['"', '/']) && is_ambiguous_list(rest) {
                    let help = "decimals take a point, and lists a space after every comma or after none";
                    return Err(Malformed {
                        span,
                        message: "this may have a decimal comma".into(),
                        help: help.into(),
                    });
                }
                match items.is_empty() {
                    _ if in_brackets(']') => Value::List(items),
                    true => Value::Unit,
                    false => Value::Tuple(items),
                }
            }
            Shape::Entries(pairs) => {
                let entries = self.entries(rest, pairs)?;
                if in_brackets('}') { Value::Map(entries) } else { Value::Struct(entries) }
            }
        };
        Ok(Node { span, name: name.map(Into::into), value })
    }

    fn entries(&self, whole: &str, pairs: Vec<(String, &RawValue)>) -> Result<Vec<Entry>, Malformed> {
        let mut after = self.span(whole).start;
        let entry = |(key, raw): (String, &RawValue)| {
            // The key stands between the value before it and its own, which begins at the colon.
            let own = self.span(raw.get_ron());
            let before =
                self.text[after..own.start].trim_end_matches(|c: char| c == ':' || c.is_whitespace());
            let quotes = if before.ends_with('"') { 1 } else { 0 };
            let key_span = match before.rfind(&key) {
                Some(at) => Span {
                    start: after + at.saturating_sub(quotes),
                    end: after + at + key.len() + quotes,
                    ..own
                },
                None => own,
            };
            after = own.end;
            Ok(Entry { key, key_span, node: self.node(raw)? })
        };
        pairs.into_iter().map(entry).collect()
    }

    /// A sign from a word processor on or before the line of an error, outside texts and comments, or one that
    /// was meant to close a text. It is the likelier cause, since a wrong quote makes the error show far later.
    fn pasted(&self, error: Span) -> Option<Malformed> {
        let end = self.text[error.start..].find('\n').map_or(self.text.len(), |at| error.start + at);
        self.text[..end].lines().find_map(|line| {
            let (mut in_text, unclosed) = (false, line.matches('"').count() % 2 == 1);
            let code = line.char_indices().map_while(|(at, c)| {
                in_text ^= c == '"';
                (in_text || !line[at..].starts_with("//") && !line[at..].starts_with("/*"))
                    .then_some((at, c, in_text))
            });
            code.into_iter().find_map(|(at, c, in_text)| {
                let (what, help) = match c {
                    '“' | '”' | '„' | '‘' | '’' | '«' | '»' if !in_text || unclosed => {
                        ("a typographic quote", "type plain `\"` and `-`")
                    }
                    '−' | '–' | '—' if !in_text => ("a typographic dash", "type plain `\"` and `-`"),
                    '\u{a0}' | '\u{202f}' | '\u{200b}' if !in_text => {
                        ("a no-break or invisible space", "type a plain space")
                    }
                    _ => return None,
                };
                let span = self.span(&line[at..at + c.len_utf8()]);
                Some(Malformed { span, message: format!("syntax error: `{c}` is {what}"), help: help.into() })
            })
        })
    }

    fn malformed(&self, fragment: &str, error: &ron::error::SpannedError) -> Malformed {
        use ron::Error::*;
        let offset = |position: ron::error::Position| {
            let line: usize = fragment.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
            line + fragment[line..].chars().take(position.col - 1).map(char::len_utf8).sum::<usize>()
        };
        let rest = fragment[offset(error.span.end)..].trim_start();
        let rest = match error.code {
            ExpectedStringEnd | UnclosedBlockComment | UnexpectedChar(_) => {
                fragment[offset(error.span.start)..].trim_start()
            }
            _ => rest,
        };
        let found = rest.chars().next();
        let span =
            self.span(found.map_or(&fragment[fragment.trim_end().len()..][..0], |c| &rest[..c.len_utf8()]));
        let met = found.map_or("the end of the text".into(), |c| format!("`{c}`"));
        let last_words = &self.text[self.text.floor_char_boundary(span.start.saturating_sub(24))..span.end];
        let separating =
            matches!(error.code, ExpectedComma | ExpectedStructLikeEnd | ExpectedArrayEnd | ExpectedMapEnd);
        let (message, help) = match (&error.code, found) {
            _ if let Some(mistake) = self.pasted(span) => return mistake,
            (ExpectedStringEnd, _) => ("a quote is never closed".into(), "add the closing `\"`"),
            (ExceededRecursionLimit, _) => {
                ("the brackets are nested too deeply".into(), "no case needs so many")
            }
            (TrailingCharacters, Some(',')) if rest[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                ("this looks like a decimal comma".into(), "decimals take a point, as in `0.5`")
            }
            (TrailingCharacters, _) => {
                (format!("found {met} after the end"), "check that the brackets pair up")
            }
            (_, None) => (
                "the text ends too early".into(),
                "a case is `Case(...)`: check that every bracket is closed",
            ),
            (_, Some('\'')) => (format!("unexpected {met}"), "type plain `\"` around a text"),
            (_, Some('*' | '/' | '+' | '-' | '^' | '<' | '>' | '&' | '|')) => {
                (format!("unexpected {met}"), "a formula needs quotes, as in \"2 * a\"")
            }
            (_, Some('=')) => (format!("unexpected {met}"), "a key is followed by `:`"),
            (_, Some(')' | ']' | '}')) if separating => {
                (format!("{met} closes the wrong bracket"), "check that the brackets pair up")
            }
            _ if separating => {
                (format!("expected `,` or a closing bracket, found {met}"), "is a comma missing before this?")
            }
            (ExpectedMapColon | ExpectedIdentifier | SuggestRawIdentifier(_), _)
                if has_decimal_comma(last_words) =>
            {
                ("this looks like a decimal comma".into(), "decimals take a point, as in `0.5`")
            }
            (ExpectedMapColon, _) => (format!("expected `:`, found {met}"), "write `key: value`"),
            (ExpectedIdentifier, _) => (
                format!("expected a key, found {met}"),
                "in `( )` keys have no quotes; decimals take a point",
            ),
            (code, _) => (
                code.to_string().to_lowercase(),
                "a value is a number, a \"text\", a Name, or is in ( ), [ ] or { }",
            ),
        };
        Malformed { span, message: format!("syntax error: {message}"), help: help.into() }
    }
}

enum Shape<'a> {
    Plain(Value),
    Items(Vec<&'a RawValue>),
    Entries(Vec<(String, &'a RawValue)>),
}

/// Reads one level of a value.
struct Split;

impl<'de> DeserializeSeed<'de> for Split {
    type Value = Shape<'de>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_numbers {
    ($($method:ident $kind:ty),*) => {$(
        fn $method<E>(self, value: $kind) -> Result<Self::Value, E> {
            Ok(Shape::Plain(Value::Number(value as f64)))
        }
    )*};
}

impl<'de> Visitor<'de> for Split {
    type Value = Shape<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number, a text, a name or brackets")
    }

    visit_numbers!(visit_i64 i64, visit_u64 u64, visit_f64 f64);

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(Shape::Plain(Value::Bool(value)))
    }

    fn visit_str<E>(self, value: &str) -> Result<Self::Value, E> {
        Ok(Shape::Plain(Value::Text(value.into())))
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Shape::Plain(Value::Unit))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Shape::Items)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = map.next_key_seed(Split)? {
            let Shape::Plain(Value::Text(key)) = key else {
                map.next_value::<IgnoredAny>()?;
                return Err(serde::de::Error::custom(
                    "the keys in { } need quotes, as in { \"name\": value }",
                ));
            };
            entries.push((key, map.next_value()?));
        }
        Ok(Shape::Entries(entries))
    }
}
