//! Version 4.1: a block for each geometrical entity, which carries the physical groups.

use super::Reader;
use crate::source::{DAMAGED, Result, flaw};

impl Reader<'_> {
    pub(super) fn entities(&mut self, partitioned: bool) -> Result<()> {
        let fields = &mut self.fields;
        if partitioned {
            fields.size("a count")?;
            (0..2 * fields.count("ghost entities")?).try_for_each(|_| fields.integer("a tag").map(drop))?;
        }
        let counts = (0..4).map(|_| fields.count("entities")).collect::<Result<Vec<_>>>()?;
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let (tag, mut parent_dimension) = (fields.integer("a tag")?, dimension);
                if partitioned {
                    (parent_dimension, _, _) =
                        (fields.integer("a dimension")?, fields.integer("a tag")?, fields.tags()?);
                }
                fields.skip_reals(if dimension == 0 { 3 } else { 6 })?;
                let physical = fields.tags()?;
                if dimension > 0 {
                    fields.tags()?;
                }
                // The seam between partitions inherits tags that are not meant for it.
                self.entities.insert(
                    (dimension, tag),
                    if parent_dimension == dimension { physical } else { Vec::new() },
                );
            }
        }
        Ok(())
    }

    /// Reads a section's header, and its blocks with `block`, which returns the number of its items.
    fn blocks(&mut self, items: &str, block: fn(&mut Self) -> Result<usize>) -> Result<()> {
        let at = self.fields.begin(0, 1, "header")?;
        let (blocks, claimed) = (self.fields.count("blocks")?, self.fields.count(items)?);
        (0..2).try_for_each(|_| self.fields.size("the range of numbers").map(drop))?;
        self.fields.end()?;
        let mut found = 0;
        for index in 0..blocks {
            self.fields.begin(index, blocks, "blocks")?;
            found += block(self)?;
        }
        match found == claimed {
            true => Ok(()),
            false => Err(flaw(at, format!("the file claims {claimed} {items}, but has {found}"), DAMAGED)),
        }
    }

    pub(super) fn node_blocks(&mut self) -> Result<()> {
        self.blocks("nodes", |Self { fields, draft, labels, .. }| {
            let (dimension, _) = (fields.integer("a dimension")?, fields.integer("a tag")?);
            let (parametric, count) = (fields.integer("0 or 1")? != 0, fields.count("nodes")?);
            fields.end()?;
            for index in 0..count {
                let label = fields.size("a node's number")?;
                labels.insert("node", label, draft.nodes.len() + index, fields.cursor.at)?;
            }
            for index in 0..count {
                fields.begin(index, count, "nodes")?;
                draft.nodes.push(fields.point()?);
                fields.skip_reals(if parametric { dimension as usize } else { 0 })?;
                fields.end()?;
            }
            Ok(count)
        })
    }

    pub(super) fn element_blocks(&mut self) -> Result<()> {
        self.blocks("elements", |this| {
            let entity = (this.fields.integer("a dimension")?, this.fields.integer("a tag")?);
            let (kind, count) = (this.kind()?, this.fields.count("elements")?);
            this.fields.end()?;
            let physical = this.entities.get(&entity).cloned().unwrap_or_default();
            for index in 0..count {
                let (at, label) =
                    (this.fields.begin(index, count, "elements")?, this.fields.size("an element's number")?);
                this.element(kind, label, at, &physical)?;
            }
            Ok(count)
        })
    }
}
