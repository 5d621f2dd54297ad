//! Whether a case fits into the machine.

use super::{Checker, Part};
use crate::meshes::{MeshSpec, Size};
use crate::short;
use std::fs::read_to_string;
use tenon_sdk::formula::significant;
use tenon_sdk::prelude::*;

/// The bytes of the program with its plugins, and those that it keeps for each cell of a field.
const PROGRAM: f64 = 3e7;
const CELL: f64 = 150.0;

/// The bytes that this process could have: `TENON_MEMORY_MB`, or else the least of the machine's memory and the
/// limits of a container, a batch job or the shell. Only Linux tells those.
pub fn available_memory() -> f64 {
    let after = |file: &str, label: &str| {
        read_to_string(file)
            .ok()?
            .lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()
    };
    let group = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = std::path::Path::new(group.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/"));
    let groups =
        group.ancestors().map(|group| after(&format!("/sys/fs/cgroup{}/memory.max", group.display()), ""));
    let limits = [
        after("/proc/meminfo", "MemTotal:").map(|kilobytes| 1024.0 * kilobytes),
        after("/proc/self/limits", "Max address space"),
        after("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
    ];
    let stated = std::env::var("TENON_MEMORY_MB").ok().and_then(|text| text.parse::<f64>().ok());
    stated.map_or_else(
        || groups.chain(limits).flatten().fold(f64::INFINITY, f64::min),
        |megabytes| 1e6 * megabytes,
    )
}

/// Bytes as people read them.
pub fn describe_memory(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{} MB", significant(bytes / 1e6, 2))
    } else {
        format!("{} GB", significant(bytes / 1e9, 2))
    }
}

impl Checker<'_> {
    pub(super) fn applies(&self, when: Circumstance, is_block: bool) -> bool {
        let steady = self.json(&["time"]).is_null();
        match when {
            Circumstance::Always => true,
            Circumstance::Steady => steady,
            Circumstance::TransientBlock => is_block && !steady,
            _ => false,
        }
    }

    /// The bytes that a field takes on a mesh of this size, on the first rank.
    fn bytes(&mut self, field: &str, Size { mut cells, dimension, is_block }: Size) -> f64 {
        if self
            .fields
            .get(field)
            .map(|draft| draft.whole.is_some())
            .unwrap_or_else(|| self.ranks > 1 && self.obstacle(field, None).is_none())
        {
            cells /= self.ranks as f64;
        }
        let parts = [
            self.declared::<dyn FieldSolver>(&["fields", field, "solver"]),
            self.declared::<dyn Mover>(&["fields", field, "mover"]),
        ];
        let figures = parts
            .iter()
            .filter_map(Part::sound)
            .filter_map(|(_, declared)| declared.memory.iter().rfind(|each| self.applies(each.0, is_block)));
        cells
            * figures.map(|(_, bytes)| bytes[dimension.clamp(1, 3) - 1]).fold(CELL, |sum, bytes| sum + bytes)
    }

    /// The bytes that the fields take, by the meshes that are built and else by what their keys say. If that is
    /// too much, every mesh counts as wrong, so that nothing more is built.
    pub(super) fn afford(&mut self) -> f64 {
        let mut fields = Vec::new();
        for name in self.names(&["fields"]) {
            let size = match self.fields.get(&name) {
                Some(draft) => draft.cells().map(Size::of),
                None => self.sound::<MeshSpec>(&["fields", &name, "mesh"]).and_then(|spec| spec.size()),
            };
            // One that is beyond the limit on cells gets that limit's own message.
            let size = size.filter(|size| tenon_mesh::generate::check_size(size.cells).is_ok());
            fields.extend(size.map(|size| (self.bytes(&name, size), size.cells, name)));
        }
        let (needed, available) =
            (PROGRAM + fields.iter().map(|field| field.0).sum::<f64>(), self.resolver.catalogue.memory());
        if let Some((_, cells, largest)) =
            fields.iter().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| needed > available)
        {
            let [needed, available] = [needed, available].map(describe_memory);
            let message = format!(
                "the case needs about {needed} of memory, and there are {available}: `{largest}` has {} cells",
                short(cells.round())
            );
            let help = "use fewer cells or a larger machine; TENON_MEMORY_MB overrules the limit";
            self.report::<()>(&["fields", largest, "mesh"], message, help);
            self.resolver
                .spoiled
                .extend(self.names(&["fields"]).iter().map(|name| super::owned(&["fields", name, "mesh"])));
            self.fields.values_mut().for_each(|draft| draft.mesh = None);
        }
        needed
    }
}
