//! Input decks of Abaqus and CalculiX: the mesh and its sets, and nothing of the analysis.

mod cards;
mod include;
mod part;
mod sets;
mod types;

use crate::draft::{Draft, Set};
use crate::source::{DAMAGED, Result, flaw};
use cards::Card;
pub use include::with_includes;
use part::Part;
use sets::{Instance, Sets};

type Named<'a> = Vec<(&'a str, Part<'a>)>;

pub fn read(bytes: &[u8]) -> Result<Draft> {
    let cards = cards::cards(bytes);
    let (mut parts, mut placed, mut top) = (Named::new(), Named::new(), Part::default());
    let mut rest = cards.iter();
    while let Some(card) = rest.next() {
        match &*card.keyword {
            "PART" => {
                parts.push((card.require("NAME")?, enclosed(card, Part::default(), &mut rest, bytes.len())?))
            }
            "INSTANCE" => {
                let name = card.require("PART")?;
                let (_, part) =
                    parts.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).ok_or_else(|| {
                        flaw(
                            card.at,
                            format!("there is no part `{name}`"),
                            "define it with *Part before the assembly",
                        )
                    })?;
                let mut part = enclosed(card, part.clone(), &mut rest, bytes.len())?;
                part.place(card)?;
                placed.push((card.require("NAME")?, part));
            }
            "ASSEMBLY" if !rest.clone().any(|later| later.keyword == "ENDASSEMBLY") => {
                return Err(flaw(
                    bytes.len(),
                    "the file is cut short: it ends before *End Assembly",
                    DAMAGED,
                ));
            }
            _ => top.add(card)?,
        }
    }
    let mut model = Draft { open_ended: parts.is_empty(), ..Draft::default() };
    if placed.is_empty() && !parts.is_empty() {
        model.warnings.push("it has no assembly, so each part is taken once, where it lies".into());
        placed = parts;
    }
    if model.open_ended
        && top.set_cards.last().zip(cards.last()).is_some_and(|((own, _), last)| own.at == last.at)
    {
        model.warn_of_open_line(bytes);
    }
    let (several, mut instances) = (placed.len() > 1, Vec::new());
    for (name, mut part) in placed.into_iter().chain([("", top)]) {
        part.resolve()?;
        let firsts = model.append(&std::mem::take(&mut part.draft));
        if several && !name.is_empty() {
            let elements = (firsts.1..model.elements.len()).collect();
            model.sets.push(Set { name: Some(name.into()), elements, ..Set::default() });
        }
        instances.push(Instance { name, part, firsts });
    }
    Sets::gather(&instances, &mut model)?;
    Ok(model)
}

/// Adds to a part the cards up to the one that closes `opening`.
fn enclosed<'a>(
    opening: &Card,
    mut part: Part<'a>,
    rest: &mut impl Iterator<Item = &'a Card<'a>>,
    end: usize,
) -> Result<Part<'a>> {
    for card in rest {
        if card.keyword.strip_prefix("END") == Some(&opening.keyword) {
            return Ok(part);
        }
        part.add(card)?;
    }
    Err(flaw(end, format!("the file is cut short: it ends before *END {}", opening.keyword), DAMAGED))
}
