//! The parts of JSON Schema that describe parameters, in terms of what a case file can hold.

use crate::short;
use serde_json::Value;

/// One value's schema, with the document that its references point into.
#[derive(Clone, Copy)]
pub struct Schema<'a> {
    own: &'a Value,
    root: &'a Value,
}

/// What a schema accepts.
pub enum Form<'a> {
    /// `true` or `false`.
    Bool,
    /// A number, or a formula of parameters.
    Number {
        /// Whether it must be a whole number.
        whole: bool,
    },
    /// A formula that also has these variables.
    Formula(Vec<&'a str>),
    /// A text.
    Text,
    /// A text, or a list of texts.
    Names,
    /// The path of a CSV file, or rows of numbers.
    Data,
    /// A component of this kind.
    Component(&'a str),
    /// A list or tuple.
    List(Schema<'a>),
    /// A tuple whose items differ.
    Tuple(Vec<Schema<'a>>),
    /// A map with keys of the user's choice, which may have to be the names of boundaries.
    Map {
        /// The schema of each value.
        values: Schema<'a>,
        /// Whether the keys name boundaries.
        boundaries: bool,
    },
    /// Keys of its own.
    Struct(Vec<Key<'a>>),
    /// One of several names, each with or without contents.
    Choice(Vec<Variant<'a>>),
    /// Anything, in a study, which hands it on to the case as it is written.
    Verbatim,
    /// Something that a case file cannot express.
    Unsupported,
}

/// A key of a struct.
pub struct Key<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its value.
    pub schema: Schema<'a>,
    /// Whether it must be given.
    pub required: bool,
}

/// One of the names of a choice.
pub struct Variant<'a> {
    /// The name.
    pub name: &'a str,
    /// What it means.
    pub about: &'a str,
    /// What follows it in brackets.
    pub contents: Option<Schema<'a>>,
}

/// Bounds on a number.
#[derive(Clone, Copy, Default)]
pub struct Range([Option<f64>; 4]);

const BOUNDS: [(&str, &str); 4] = [
    ("exclusiveMinimum", "above"),
    ("minimum", "at least"),
    ("exclusiveMaximum", "below"),
    ("maximum", "at most"),
];

impl Range {
    /// These bounds, and those of `outer` where these have none.
    pub fn or(self, outer: Self) -> Self {
        Self(std::array::from_fn(|i| match (self.0[i], outer.0[i]) {
            (Some(own), Some(outer)) => Some(if i < 2 { own.max(outer) } else { own.min(outer) }),
            (own, outer) => own.or(outer),
        }))
    }

    /// Whether a number lies within them.
    pub fn holds(self, value: f64) -> bool {
        let tests = [f64::gt, f64::ge, f64::lt, f64::le];
        self.0.iter().zip(tests).all(|(bound, test)| bound.is_none_or(|bound| test(&value, &bound)))
    }

    /// In words, such as "above 0 and at most 1"; empty if there are none.
    pub fn describe(self) -> String {
        let parts = self
            .0
            .iter()
            .zip(BOUNDS)
            .filter_map(|(bound, (_, words))| Some(format!("{words} {}", short((*bound)?))));
        parts.collect::<Vec<_>>().join(" and ")
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn texts(value: &Value) -> Vec<&str> {
    list(value).iter().filter_map(Value::as_str).collect()
}

impl<'a> Schema<'a> {
    /// The schema at the top of a document.
    pub fn new(root: &'a Value) -> Self {
        Self { own: root, root }
    }

    fn of(self, own: &'a Value) -> Self {
        Self { own, ..self }
    }

    /// What a reference points to, or what an optional value is when it is given.
    fn inner(self) -> Option<Self> {
        match (self.own["$ref"].as_str(), list(&self.own["anyOf"])) {
            (Some(reference), _) => {
                self.root.pointer(reference.strip_prefix('#')?).map(|target| self.of(target))
            }
            (_, [given, absent]) if absent["type"] == "null" => Some(self.of(given)),
            _ => None,
        }
    }

    /// A keyword, from the outermost schema that has it.
    pub fn keyword(self, name: &str) -> Option<&'a Value> {
        std::iter::successors(Some(self), |each| each.inner()).take(16).find_map(|each| each.own.get(name))
    }

    /// A keyword that is a text, or nothing.
    pub fn text(self, name: &str) -> &'a str {
        self.keyword(name).and_then(Value::as_str).unwrap_or_default()
    }

    /// Whether it is an `Option`.
    pub fn optional(self) -> bool {
        texts(&self.own["type"]).contains(&"null")
            || list(&self.own["anyOf"]).iter().any(|each| each["type"] == "null")
    }

    /// Its bounds, which on a list are those of each item.
    pub fn range(self) -> Range {
        Range(BOUNDS.map(|(keyword, _)| self.keyword(keyword).and_then(Value::as_f64)))
    }

    /// The least and the greatest length of a list.
    pub fn lengths(self) -> (usize, usize) {
        let length = |keyword| self.keyword(keyword).and_then(Value::as_u64).map(|length| length as usize);
        (length("minItems").unwrap_or(0), length("maxItems").unwrap_or(usize::MAX))
    }

    /// What it accepts.
    pub fn form(self) -> Form<'a> {
        if let Some(kind) = self.keyword("x-component").and_then(Value::as_str) {
            return Form::Component(kind);
        }
        if self.keyword("x-data").is_some() {
            return Form::Data;
        }
        if self.keyword("x-verbatim").is_some() {
            return Form::Verbatim;
        }
        if let Some(variables) = self.keyword("x-formula") {
            return Form::Formula(texts(variables));
        }
        if let Some(options) = self.keyword("oneOf") {
            return Form::Choice(list(options).iter().flat_map(|option| self.variants(option)).collect());
        }
        if let Some(names) = self.keyword("enum") {
            return Form::Choice(
                texts(names).into_iter().map(|name| Variant { name, about: "", contents: None }).collect(),
            );
        }
        let Some(kind) = self.keyword("type") else {
            let innermost =
                std::iter::successors(Some(self), |each| each.inner()).take(16).last().unwrap_or(self);
            return match list(&innermost.own["anyOf"]) {
                [one, many] if one["type"] == "string" && many["type"] == "array" => Form::Names,
                _ => Form::Unsupported,
            };
        };
        let child =
            |keyword| self.keyword(keyword).filter(|child| child.is_object()).map(|child| self.of(child));
        match (
            kind.as_str().or(kind[0].as_str()).unwrap_or_default(),
            child("items"),
            child("additionalProperties"),
        ) {
            ("boolean", ..) => Form::Bool,
            (kind @ ("number" | "integer"), ..) => Form::Number { whole: kind == "integer" },
            ("string", ..) => Form::Text,
            ("array", Some(items), _) => Form::List(items),
            ("array", ..) => Form::Tuple(
                self.keyword("prefixItems").map_or(&[][..], list).iter().map(|item| self.of(item)).collect(),
            ),
            ("object", _, Some(values)) => {
                Form::Map { values, boundaries: self.keyword("x-boundaries").is_some() }
            }
            ("object" | "null", ..) => Form::Struct(self.keys()),
            _ => Form::Unsupported,
        }
    }

    fn keys(self) -> Vec<Key<'a>> {
        let required = self.keyword("required").map(texts).unwrap_or_default();
        let properties = self.keyword("properties").and_then(Value::as_object).into_iter().flatten();
        properties
            .map(|(name, own)| Key {
                name,
                schema: self.of(own),
                required: required.contains(&name.as_str()),
            })
            .collect()
    }

    fn variants(self, option: &'a Value) -> Vec<Variant<'a>> {
        let about = option["description"].as_str().unwrap_or_default();
        let bare = option["const"].as_str().into_iter().chain(texts(&option["enum"]));
        let filled = self.of(option).keys().into_iter().map(|key| Variant {
            name: key.name,
            about,
            contents: Some(key.schema),
        });
        bare.map(|name| Variant { name, about, contents: None }).chain(filled).collect()
    }
}
