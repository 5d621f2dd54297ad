//! The curves that components declare, fetched at the end of a run.

use tenon_report::Heading;
use tenon_sdk::{Curve, Error, Instance, Result};

/// Those of the `declared` curves that the component has in this run.
pub fn fetch(
    on: &str,
    declared: &[Curve],
    component: &mut (impl Instance + ?Sized),
) -> Result<Vec<tenon_report::Curve>> {
    let mut found = Vec::new();
    for Curve { name, about, columns, .. } in declared {
        let rows = component.curve(name)?;
        if rows.iter().any(|row| row.len() != columns.len()) {
            return Err(Error::bug(format!("the rows of the curve `{name}` do not fit its columns")));
        }
        let headings =
            columns.iter().map(|each| Heading { name: each.name.clone(), unit: each.unit.clone() });
        if !rows.is_empty() {
            found.push(tenon_report::Curve {
                on: on.into(),
                name: name.clone(),
                about: about.clone(),
                file: String::new(),
                plotted: columns.len().saturating_sub(1),
                columns: headings.collect(),
                rows,
            });
        }
    }
    Ok(found)
}
