//! The units with which reports label results.

use super::Checker;
use crate::{Measurement, Profile, Reduction, Region, Trend, quantities};
use indexmap::IndexMap;
use tenon_sdk::formula::suggestion;
use tenon_sdk::prelude::*;

const METRES: [&str; 4] = ["", "m", "m²", "m³"];

impl Checker<'_> {
    /// Those that the case gives, and those that follow from what a result measures.
    pub(super) fn units(
        &mut self,
        results: &IndexMap<String, Measurement>,
        order: &[usize],
        profiles: &IndexMap<String, Profile>,
    ) -> IndexMap<String, String> {
        let mut units: IndexMap<String, String> = self.sound(&["units"]).unwrap_or_default();
        let known = [self.names(&["parameters"]), self.names(&["results"])].concat();
        for name in units.keys().filter(|name| !known.contains(name)) {
            let message = format!("unknown parameter or result `{name}`");
            self.report_key::<()>(&["units", name], message, suggestion(name, &known));
        }
        for (name, result) in order.iter().filter_map(|&index| results.get_index(index)) {
            let unit = match result {
                Measurement::Field { on, by: Reduction::Integral, .. } => self.of_integral(name, on),
                Measurement::Field { by: Reduction::Where { .. }, .. } => Some("m".into()),
                Measurement::Field { on, .. } => self.of_quantity(name, on),
                Measurement::Value { of, on } => self.of_value(of, on.as_deref()),
                Measurement::History { of, trend: Trend::Amplitude, .. } => {
                    results.get_index(*of).and_then(|(of, _)| units.get(of).cloned())
                }
                Measurement::History { trend: Trend::Frequency, .. } => Some("Hz".into()),
                Measurement::History { trend: Trend::GrowthRate, .. } => Some("1/s".into()),
                Measurement::Work { .. } | Measurement::Formula(_) => None,
            };
            units.entry(name.clone()).or_insert(unit.unwrap_or_default());
        }
        for (name, profile) in profiles {
            units.entry(name.clone()).or_insert(self.of_quantity(name, &profile.on).unwrap_or_default());
        }
        units.retain(|_, unit| !unit.is_empty());
        units
    }

    /// The unit of a formula that is one quantity and nothing else.
    fn of_quantity(&self, name: &str, on: &Region) -> Option<String> {
        let formula = self.json(&["results", name, "of"]).as_str()?.trim_start_matches('-').trim();
        let offered = quantities(self.fields[&on.field].solver.sound().map(|(_, declaration)| declaration));
        let quantity =
            offered.into_iter().find(|each| each.variables().iter().any(|part| part == formula))?;
        (!self.resolver.parameters.0.contains_key(formula)).then_some(quantity.unit)
    }

    fn of_integral(&self, name: &str, on: &Region) -> Option<String> {
        let dimension = self.fields[&on.field].mesh.as_ref()?.entity(*on.place.first()?).0.dimension();
        let revolved = self.fields[&on.field].solver.sound().is_some_and(|(_, solver)| solver.revolved);
        let dimension = (dimension + usize::from(revolved)).min(3);
        let own = if self.json(&["results", name, "of"]) == "1" {
            String::new()
        } else {
            self.of_quantity(name, on)?
        };
        let below =
            (1..4).find_map(|power| Some((own.strip_suffix(METRES[power])?.strip_suffix('/')?, power)));
        Some(match below.unwrap_or((&own, 0)) {
            (rest, power) if power > dimension => format!("{rest}/{}", METRES[power - dimension]),
            (rest, power) => format!("{rest} {}", METRES[dimension - power]).trim().into(),
        })
    }

    fn of_value(&mut self, of: &str, field: Option<&str>) -> Option<String> {
        let givers = match field {
            Some(field) => vec![
                self.declared::<dyn FieldSolver>(&["fields", field, "solver"]),
                self.declared::<dyn Mover>(&["fields", field, "mover"]),
            ],
            None => vec![self.declared::<dyn Coupler>(&["coupling", "scheme"])],
        };
        let mut values =
            givers.iter().filter_map(|giver| giver.sound()).flat_map(|(_, declared)| &declared.values);
        values.find(|value| value.name == of).map(|value| value.unit.clone())
    }
}
