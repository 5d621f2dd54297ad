//! A material or a section for each group of cells.

use crate::formula::suggestion;
use crate::prelude::*;
use std::cmp::Reverse;

/// For each cell the position in `names` of its group, or one past the last for the solver's own `key`, if that
/// is `given`. Of two groups the smaller wins. Errors call what they give by the `noun`.
pub fn by_group(
    mesh: &Mesh,
    names: &[&String],
    (key, noun): (&str, &str),
    given: bool,
) -> Result<Vec<usize>> {
    let known = || mesh.groups().iter().filter(|group| group.has_cells());
    let mut groups = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let group = mesh.cell_group(name).ok_or_else(|| {
            let help = match known().map(|group| &group.name).collect::<Vec<_>>() {
                none if none.is_empty() => "only `Members` and a mesh from a file have groups".into(),
                known => suggestion(name, &known),
            };
            Error::input(format!("the mesh has no group of cells `{name}`"))
                .help(help)
                .in_key(name)
                .in_key("groups")
        })?;
        groups.push((index, &group.place));
    }
    groups.sort_by_key(|(_, place)| Reverse(place.len()));
    let mut entries = vec![names.len(); mesh.cell_count()];
    for (index, place) in groups {
        place.iter().for_each(|entity| entries[entity.cell as usize] = index);
    }
    let Some(bare) = entries.iter().position(|&entry| entry == names.len() && !given).map(Entity::cell)
    else {
        return Ok(entries);
    };
    let error = match known()
        .filter(|group| group.place.binary_search(&bare).is_ok())
        .min_by_key(|group| group.place.len())
    {
        Some(group) => Error::input(format!("the cells of `{}` have no {noun}", group.name)).help(format!(
            "add \"{}\" to `groups`, or give `{key}` for all that are not listed there",
            group.name
        )),
        None if names.is_empty() => return Err(Error::input(format!("missing key `{key}`")).help("add it")),
        None => Error::input(format!("some cells are in no group, and have no {noun}"))
            .help(format!("give `{key}` for those")),
    };
    Err(error.at(mesh.geometry(bare).centre()))
}
