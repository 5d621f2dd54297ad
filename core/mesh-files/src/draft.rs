//! Nodes, elements and sets, as a file has them.

use crate::element::Kind;
use crate::source::{DAMAGED, Result, flaw};
use std::collections::HashMap;
use tenon_mesh::{Corners, Point};

#[derive(Clone, Copy)]
pub struct Element {
    pub kind: Kind,
    /// What the file calls it.
    pub label: usize,
    /// Where the file has it.
    pub at: usize,
    /// Where its nodes begin in the connectivity.
    pub start: usize,
}

/// Whatever a file gathers under one name or number.
#[derive(Clone, Default)]
pub struct Set {
    pub name: Option<String>,
    pub number: Option<i64>,
    /// Positions among the elements.
    pub elements: Vec<usize>,
    /// Nodes, which stand for the boundary faces between them.
    pub nodes: Vec<usize>,
}

#[derive(Clone, Default)]
pub struct Draft {
    pub nodes: Vec<Point>,
    pub elements: Vec<Element>,
    pub connectivity: Vec<usize>,
    pub sets: Vec<Set>,
    /// If it is one structured block, the nodes along each of the file's indices.
    pub block: Option<[usize; 3]>,
    /// Whether it is made of blocks or pieces that each repeat the nodes that they share.
    pub in_pieces: bool,
    /// Whether its sets include faces that joining makes inner ones, and that are then dropped.
    pub has_seam_faces: bool,
    /// Whether nothing in the file marks its end, so that it may be cut short unseen.
    pub open_ended: bool,
    pub warnings: Vec<String>,
}

impl Draft {
    /// Adds an element, and returns its position.
    pub fn push(&mut self, kind: Kind, label: usize, at: usize, nodes: &[usize]) -> usize {
        self.elements.push(Element { kind, label, at, start: self.connectivity.len() });
        self.connectivity.extend(nodes);
        self.elements.len() - 1
    }

    pub fn nodes_of(&self, element: &Element) -> &[usize] {
        &self.connectivity[element.start..][..element.kind.nodes]
    }

    pub fn corners(&self, element: &Element) -> Corners<usize> {
        Corners::try_from(&self.nodes_of(element)[..element.kind.shape.corners().len()]).unwrap_or_default()
    }

    /// Turns what the file calls the nodes of its elements into their positions.
    pub fn resolve(&mut self, position: impl Fn(usize) -> Option<usize>) -> Result<()> {
        for &Element { kind, label, at, start } in &self.elements {
            for node in &mut self.connectivity[start..][..kind.nodes] {
                *node = position(*node).ok_or_else(|| {
                    flaw(at, format!("element {label} refers to node {node}, which is missing"), DAMAGED)
                })?;
            }
        }
        Ok(())
    }

    /// The same, for a file that counts its nodes from 0.
    pub fn check_nodes(&mut self) -> Result<()> {
        let count = self.nodes.len();
        self.resolve(|node| (node < count).then_some(node))
    }

    /// Adds the nodes and elements of another draft, and returns the positions of the first of each.
    pub fn append(&mut self, other: &Self) -> (usize, usize) {
        let (firsts, start) = ((self.nodes.len(), self.elements.len()), self.connectivity.len());
        self.nodes.extend(&other.nodes);
        self.connectivity.extend(other.connectivity.iter().map(|node| firsts.0 + node));
        self.elements
            .extend(other.elements.iter().map(|each| Element { start: start + each.start, ..*each }));
        firsts
    }

    pub fn warn_of_open_line(&mut self, bytes: &[u8]) {
        if bytes.last().is_some_and(|last| !last.is_ascii_whitespace()) {
            self.warnings.push("its last line has no end, so it may be cut short".into());
        }
    }
}

/// The positions of nodes or elements, by labels that may come in any order and with gaps.
#[derive(Clone, Default)]
pub struct Labels(pub HashMap<usize, usize>);

impl Labels {
    pub fn insert(&mut self, item: &str, label: usize, position: usize, at: usize) -> Result<()> {
        match self.0.insert(label, position) {
            Some(_) => Err(flaw(at, format!("{item} {label} is defined twice"), "give each its own number")),
            None => Ok(()),
        }
    }

    pub fn get(&self, label: usize) -> Option<usize> {
        self.0.get(&label).copied()
    }
}
