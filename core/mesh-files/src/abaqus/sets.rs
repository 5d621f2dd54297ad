//! Node sets, element sets and surfaces, whose members may lie in any instance.

use super::cards::{Card, Line};
use super::part::Part;
use super::types::faces;
use crate::cursor::{name, unexpected, whole};
use crate::draft::{Draft, Labels, Set};
use crate::element::{Kind, Numbering};
use crate::source::{DAMAGED, Result, flaw};
use indexmap::IndexMap;

/// A part in its place in the model. The top level of the deck is one without a name.
pub struct Instance<'a> {
    pub name: &'a str,
    pub part: Part<'a>,
    /// The positions in the model of its first node and its first element.
    pub firsts: (usize, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holds {
    Nodes,
    Elements,
    /// Faces, for which elements are added to the model.
    Faces,
}

struct Members {
    name: String,
    positions: Vec<usize>,
    /// Whether Abaqus/CAE made it for its own use.
    internal: bool,
}

pub struct Sets<'a> {
    instances: &'a [Instance<'a>],
    /// By what they hold, their instance, and their name in capitals.
    known: IndexMap<(Holds, usize, String), Members>,
}

impl<'a> Sets<'a> {
    /// Adds the sets of all instances to the model that they make up.
    pub fn gather(instances: &'a [Instance<'a>], model: &mut Draft) -> Result<()> {
        let mut this = Self { instances, known: IndexMap::new() };
        for (scope, instance) in instances.iter().enumerate() {
            let (surfaces, sets): (Vec<_>, Vec<_>) =
                instance.part.set_cards.iter().partition(|(card, _)| card.keyword == "SURFACE");
            for (card, defined) in sets {
                let (holds, key, first) = match &*card.keyword {
                    "NODE" | "NSET" => (Holds::Nodes, "NSET", instance.firsts.0),
                    _ => (Holds::Elements, "ELSET", instance.firsts.1),
                };
                if card.keyword == key {
                    let members = this.listed(card, holds, scope, model)?;
                    this.extend(card, (holds, scope, card.require(key)?), members);
                } else if let Some(name) = card.get(key) {
                    this.extend(
                        card,
                        (holds, scope, name),
                        defined.clone().map(|each| first + each).collect(),
                    );
                }
            }
            surfaces.into_iter().try_for_each(|(card, _)| this.surface(card, scope, model))?;
        }
        // Sets of one name in several instances make one, and each also answers to `instance.set`.
        for ((holds, scope, _), Members { name, positions, .. }) in
            this.known.into_iter().filter(|each| !each.1.internal)
        {
            let qualified = (instances.len() > 2 && scope + 1 < instances.len())
                .then(|| format!("{}.{name}", instances[scope].name));
            for name in [name].into_iter().chain(qualified) {
                let set = model.sets.push_mut(Set { name: Some(name), ..Set::default() });
                *(if holds == Holds::Nodes { &mut set.nodes } else { &mut set.elements }) = positions.clone();
            }
        }
        Ok(())
    }

    fn extend(&mut self, card: &Card, (holds, scope, name): (Holds, usize, &str), positions: Vec<usize>) {
        let new =
            || Members { name: name.into(), positions: Vec::new(), internal: card.get("INTERNAL").is_some() };
        let members =
            &mut self.known.entry((holds, scope, name.to_uppercase())).or_insert_with(new).positions;
        members.extend(positions);
        members.sort();
        members.dedup();
    }

    fn scope(&self, name: &str) -> Option<usize> {
        self.instances.iter().position(|instance| instance.name.eq_ignore_ascii_case(name))
    }

    fn labels(&self, holds: Holds, scope: usize) -> (&Labels, usize) {
        let Instance { part, firsts, .. } = &self.instances[scope];
        if holds == Holds::Nodes { (&part.nodes, firsts.0) } else { (&part.elements, firsts.1) }
    }

    /// What a number or a set's name stands for, with or without `instance.` before it.
    fn find(&self, holds: Holds, scope: usize, word: &str) -> Option<Vec<usize>> {
        let (labels, first) = self.labels(holds, scope);
        if let Some(position) = word.parse().ok().and_then(|label| labels.get(label)) {
            return Some(vec![first + position]);
        }
        match self.known.get(&(holds, scope, word.to_uppercase())) {
            Some(members) => Some(members.positions.clone()),
            None => {
                let (instance, rest) = word.split_once('.')?;
                self.find(holds, self.scope(instance.trim_matches('"'))?, rest.trim_matches('"'))
            }
        }
    }

    fn members(&self, holds: Holds, scope: usize, at: usize, word: &str) -> Result<Vec<usize>> {
        let item = if holds == Holds::Nodes { "node" } else { "element" };
        let missing = || {
            flaw(at, format!("a set refers to the {item} or {item} set `{word}`, which is missing"), DAMAGED)
        };
        self.find(holds, scope, word).ok_or_else(missing)
    }

    fn listed(&self, card: &Card, holds: Holds, own_scope: usize, model: &Draft) -> Result<Vec<usize>> {
        let unknown = |name| flaw(card.at, format!("there is no instance `{name}`"), DAMAGED);
        let scope = card
            .get("INSTANCE")
            .map_or(Ok(own_scope), |name| self.scope(name).ok_or_else(|| unknown(name)))?;
        let mut positions = Vec::new();
        if let Some(set) = card.get("ELSET").filter(|_| holds == Holds::Nodes) {
            let elements = self.members(Holds::Elements, scope, card.at, set)?;
            positions.extend(elements.iter().flat_map(|&element| model.nodes_of(&model.elements[element])));
        }
        for &line in &card.lines {
            if card.get("GENERATE").is_some() {
                positions.extend(self.generated(line, holds, scope)?);
                continue;
            }
            for field in line.fields().filter(|field| !field.is_empty()) {
                positions.extend(self.members(holds, scope, line.at, &name(field))?);
            }
        }
        Ok(positions)
    }

    /// A range may span gaps in the numbering, however wide.
    fn generated(&self, line: Line, holds: Holds, scope: usize) -> Result<Vec<usize>> {
        let (low, high, step) = match line.labels()?[..] {
            [low, high] if low <= high => (low, high, 1),
            [low, high, step] if low <= high && step > 0 => (low, high, step),
            _ => return Err(unexpected(line.at, "a first number, a last one and a step", line.text)),
        };
        let (labels, first) = self.labels(holds, scope);
        if (high - low) / step < labels.0.len() {
            return Ok((low..=high)
                .step_by(step)
                .filter_map(|label| Some(first + labels.get(label)?))
                .collect());
        }
        let within = |label: usize| (low..=high).contains(&label) && (label - low).is_multiple_of(step);
        Ok(labels
            .0
            .iter()
            .filter(|(label, _)| within(**label))
            .map(|(_, position)| first + position)
            .collect())
    }

    fn surface(&mut self, card: &Card, scope: usize, model: &mut Draft) -> Result<()> {
        let holds = match &*card.get("TYPE").unwrap_or("ELEMENT").to_uppercase() {
            "ELEMENT" if card.get("COMBINE").or(card.get("CROP")).is_none() => Holds::Faces,
            "NODE" => Holds::Nodes,
            // Analytical surfaces are no part of the mesh.
            _ => return Ok(()),
        };
        let mut positions = Vec::new();
        for line in &card.lines {
            let fields: Vec<String> = line.fields().map(name).collect();
            if holds == Holds::Nodes {
                positions.extend(self.members(holds, scope, line.at, &fields[0])?);
                continue;
            }
            let side = fields.get(1).map(|side| side.to_uppercase()).unwrap_or_default();
            // The whole of a shell's side, which is the element itself.
            if ["SPOS", "SNEG"].contains(&&*side) {
                positions.extend(self.members(Holds::Elements, scope, line.at, &fields[0])?);
                continue;
            }
            let Some(number) =
                side.strip_prefix(['S', 'E']).and_then(|digit| whole::<usize>(digit.as_bytes()))
            else {
                model
                    .warnings
                    .push(format!("the surface `{}` names no faces, and is left out", card.require("NAME")?));
                return Ok(());
            };
            for element in self.members(Holds::Elements, scope, line.at, &fields[0])? {
                let element = model.elements[element];
                let face = faces(element.kind.shape).get(number.wrapping_sub(1));
                let face = face.and_then(|face| {
                    Some((face, Kind::new(element.kind.shape.dimension() - 1, face.len(), Numbering::Vtk)?))
                });
                let (face, kind) = face.ok_or_else(|| {
                    flaw(
                        line.at,
                        format!("element {} has no face {side}", element.label),
                        "name one of its faces, from S1 on",
                    )
                })?;
                let nodes: Vec<usize> = face.iter().map(|&corner| model.nodes_of(&element)[corner]).collect();
                positions.push(model.push(kind, element.label, line.at, &nodes));
            }
        }
        self.extend(card, (holds, scope, card.require("NAME")?), positions);
        Ok(())
    }
}
