//! Nodes and elements that share one numbering: a part, an instance, or a deck without parts.

use super::cards::{Card, Line};
use super::types;
use crate::draft::{Draft, Labels};
use crate::element::unsupported;
use crate::source::{DAMAGED, Result, flaw};
use std::ops::Range;
use tenon_mesh::Shape;
use tenon_mesh::vector::{add, combine, cross, distance, dot, length, subtract, unit};

#[derive(Clone, Default)]
pub struct Part<'a> {
    pub draft: Draft,
    pub nodes: Labels,
    pub elements: Labels,
    /// The cards that define sets, each with the nodes or elements that it defines as well.
    pub set_cards: Vec<(&'a Card<'a>, Range<usize>)>,
}

impl<'a> Part<'a> {
    pub fn add(&mut self, card: &'a Card<'a>) -> Result<()> {
        let defined = match &*card.keyword {
            "NODE" => self.add_nodes(card)?,
            "ELEMENT" => self.add_elements(card)?,
            "NSET" | "ELSET" | "SURFACE" => 0..0,
            "SYSTEM" if card.lines.is_empty() => return Ok(()),
            "SYSTEM" | "NGEN" | "NFILL" | "NCOPY" | "NMAP" | "ELGEN" | "ELCOPY" | "IMPORT" => {
                let message =
                    format!("*{} makes or moves a part of the mesh, and cannot be read", card.keyword);
                return Err(flaw(
                    card.at,
                    message,
                    "write the deck again with every node and element listed",
                ));
            }
            _ => return Ok(()),
        };
        self.set_cards.push((card, defined));
        Ok(())
    }

    fn add_nodes(&mut self, card: &Card) -> Result<Range<usize>> {
        if card.get("SYSTEM").is_some_and(|system| !system.eq_ignore_ascii_case("R")) {
            return Err(flaw(
                card.at,
                "the coordinates are not Cartesian",
                "write the nodes with `SYSTEM=R`",
            ));
        }
        let first = self.draft.nodes.len();
        for line in &card.lines {
            let label = line.label(line.fields().next().unwrap_or_default())?;
            self.nodes.insert("node", label, self.draft.nodes.len(), line.at)?;
            self.draft.nodes.push(line.position()?);
        }
        Ok(first..self.draft.nodes.len())
    }

    fn add_elements(&mut self, card: &Card) -> Result<Range<usize>> {
        let (name, first) = (card.require("TYPE")?, self.draft.elements.len());
        let listed = card.lines.first().map_or(2, |line| line.fields().count() - 1);
        let kind = types::kind(name, listed).ok_or_else(|| unsupported(card.at, name))?;
        let mut lines = card.lines.iter();
        while let Some(&Line { at, text }) = lines.next() {
            let (mut numbers, mut last) = (Line { at, text }.labels()?, text);
            // A line goes on after a comma, or when it is full.
            while numbers.len() <= kind.nodes
                && (last.ends_with(b",") || numbers.len() == 16)
                && let Some(line) = lines.next()
            {
                numbers.extend(line.labels()?);
                last = line.text;
            }
            if numbers.len() != kind.nodes + 1 {
                let found = numbers.len().saturating_sub(1);
                return Err(flaw(
                    at,
                    format!("an element has {found} nodes, but {name} has {}", kind.nodes),
                    DAMAGED,
                ));
            }
            self.elements.insert(
                "element",
                numbers[0],
                self.draft.push(kind, numbers[0], at, &numbers[1..]),
                at,
            )?;
        }
        Ok(first..self.draft.elements.len())
    }

    /// Finds the nodes of the elements. Abaqus lists the middle of a line between its ends, and meshio last.
    pub fn resolve(&mut self) -> Result<()> {
        self.draft.resolve(|label| self.nodes.get(label))?;
        let Draft { nodes, elements, connectivity, .. } = &mut self.draft;
        for element in elements.iter().filter(|each| (each.kind.shape, each.kind.nodes) == (Shape::Line, 3)) {
            let line = &mut connectivity[element.start..][..3];
            if distance(nodes[line[0]], nodes[line[1]]) < distance(nodes[line[0]], nodes[line[2]]) {
                line.swap(1, 2);
            }
        }
        Ok(())
    }

    /// Moves an instance as its card says: a translation, and then a rotation about an axis.
    pub fn place(&mut self, card: &Card) -> Result<()> {
        if let Some(line) = card.lines.first() {
            let shift = line.reals(0)?;
            self.draft.nodes.iter_mut().for_each(|node| *node = add(*node, shift));
        }
        let Some(line) = card.lines.get(1) else { return Ok(()) };
        let (origin, [degrees]) = (line.reals(0)?, line.reals(6)?);
        let (axis, (sine, cosine)) = (subtract(line.reals(3)?, origin), degrees.to_radians().sin_cos());
        if length(axis) == 0.0 {
            return Err(flaw(
                line.at,
                "the axis of rotation has no length",
                "give two points of it, and the angle",
            ));
        }
        let axis = unit(axis);
        for node in &mut self.draft.nodes {
            // Rodrigues' formula.
            let arm = subtract(*node, origin);
            *node = add(
                origin,
                combine([cosine, sine, (1.0 - cosine) * dot(axis, arm)], &[arm, cross(axis, arm), axis]),
            );
        }
        Ok(())
    }
}
