//! The rows of a study, and the levels of each.

use super::{Combine, Setting, Study};
use crate::Diagnostic;
use crate::tree::Entry;

/// The most rows of a study, with each level of `refine` counted as one.
pub const MOST_ROWS: usize = 10_000;

/// What tells one row from the others.
#[derive(Clone, Default)]
pub struct Variant {
    /// The name of its alternative, if the study has any.
    pub alternative: Option<String>,
    /// The settings of that alternative.
    pub together: Vec<Setting>,
    /// Those from `vary`.
    pub varied: Vec<Setting>,
    /// What the study expects of it, by name; a later one replaces an earlier.
    pub expectations: Vec<Setting>,
}

impl Study {
    /// The values of each key in `vary` or `refine`.
    fn lists(&self, key: &str) -> Vec<Vec<Setting>> {
        let values =
            |entry: &Entry| entry.node.items().iter().map(|item| self.setting(entry, item)).collect();
        self.entries(key).iter().map(values).collect()
    }

    /// The settings of every run.
    pub fn common(&self) -> Vec<Setting> {
        self.settings(self.entries("set"))
    }

    /// The settings of each level of `refine`, or one level without any.
    pub fn levels(&self) -> Vec<Vec<Setting>> {
        let lists = self.lists("refine");
        let level = |level: usize| lists.iter().map(|values| values[level].clone()).collect();
        (0..lists.first().map_or(1, Vec::len)).map(level).collect()
    }

    fn alternatives(&self) -> Vec<Variant> {
        let shared = Variant { expectations: self.settings(self.entries("expect")), ..Variant::default() };
        let alternative = |entry: &Entry| {
            let mut variant = Variant { alternative: Some(entry.key.clone()), ..shared.clone() };
            for setting in self.settings(entry.node.entries()) {
                match setting.key.strip_prefix("expect.") {
                    Some(name) => variant.expectations.push(Setting { key: name.into(), ..setting }),
                    None => variant.together.push(setting),
                }
            }
            variant
        };
        let named: Vec<Variant> = self.entries("alternatives").iter().map(alternative).collect();
        if named.is_empty() { vec![shared] } else { named }
    }

    /// The rows, in the order of the table: the last key of `vary` changes fastest.
    pub fn variants(&self) -> Vec<Variant> {
        let mut combinations = vec![Vec::new()];
        for values in self.lists("vary") {
            if self.file.combine == Combine::OneAtATime {
                combinations.extend(values.into_iter().map(|value| vec![value]));
                continue;
            }
            let longer = |before: &Vec<Setting>| {
                values
                    .iter()
                    .map(|value| [&before[..], std::slice::from_ref(value)].concat())
                    .collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(longer).collect();
        }
        let rows = |alternative: Variant| {
            combinations.iter().map(move |varied| Variant { varied: varied.clone(), ..alternative.clone() })
        };
        self.alternatives().into_iter().flat_map(rows).collect()
    }

    /// What is wrong with the lists, before any of them is multiplied out.
    pub(super) fn contradictions(&self) -> Vec<Diagnostic> {
        let (file, mut found) = (&self.file, Vec::new());
        for (key, _) in file.vary.iter().filter(|(_, values)| values.is_empty()) {
            found.push(self.blame(&["vary", key], format!("`{key}` has no values"), "give at least one"));
        }
        let levels = file.refine.first().map_or(1, |(_, values)| values.len());
        for (key, values) in file.refine.iter().filter(|(_, values)| values.len() != levels || levels < 2) {
            let help = "give two or more, and as many for every key; an order takes three";
            found.push(self.blame(&["refine", key], format!("`{key}` has {} values", values.len()), help));
        }
        let counts = file.vary.values().map(|values| values.len() as f64);
        let varied = if file.combine == Combine::All { counts.product() } else { 1.0 + counts.sum::<f64>() };
        let rows = varied * (file.alternatives.len().max(1) * levels) as f64;
        if rows > MOST_ROWS as f64 {
            let message = format!("the study has {} rows, and the limit is {MOST_ROWS}", crate::short(rows));
            found.push(self.blame(&["vary"], message, "try fewer values, or `combine: OneAtATime`"));
        }
        found.extend(self.keys_set_twice());
        found
    }

    /// Of two lists that change one key, only the later would have any effect.
    fn keys_set_twice(&self) -> Vec<Diagnostic> {
        let together = self.alternatives().into_iter().flat_map(|variant| variant.together);
        let firsts = |key| self.lists(key).into_iter().filter_map(|values| values.into_iter().next());
        // A search between formulas of its own parameter starts from the value that the row gives it.
        let searched_around =
            |searched: &Setting| self.document.text(searched.node.span).contains(&searched.key);
        let all: Vec<(&str, Setting)> = (together.map(|setting| ("alternatives", setting)))
            .chain(firsts("vary").map(|setting| ("vary", setting)))
            .chain(firsts("refine").map(|setting| ("refine", setting)))
            .chain(
                self.searched(0.0)
                    .filter(|searched| !searched_around(searched))
                    .map(|setting| ("search", setting)),
            )
            .collect();
        let plain = |setting: &Setting| format!("{}.", setting.key.trim_start_matches("parameters."));
        let replaced = |(index, (own, setting)): (usize, &(&str, Setting))| {
            let mut earlier = all[..index].iter().filter(|_| *own != "alternatives");
            let (list, other) = earlier.find(|(_, other)| plain(other).starts_with(&plain(setting)))?;
            let message = format!("`{}` here would undo `{}` in `{list}`", setting.key, other.key);
            Some(self.blame_key(
                setting,
                message,
                "change each key in one place, and a whole before its parts",
            ))
        };
        all.iter().enumerate().filter_map(replaced).collect()
    }
}
