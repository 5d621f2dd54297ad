//! Version 2: plain lists, in which an element is repeated for each physical group that it is in.

use super::Reader;
use crate::source::{DAMAGED, Result, flaw};

impl Reader<'_> {
    pub(super) fn node_list(&mut self, parametric: bool) -> Result<()> {
        let count = self.count_line("nodes")?;
        for index in 0..count {
            let at = self.fields.begin(index, count, "nodes")?;
            self.labels.insert("node", self.fields.size("a node's number")?, self.draft.nodes.len(), at)?;
            self.draft.nodes.push(self.fields.point()?);
            if parametric {
                let (dimension, _) = (self.fields.size("a dimension")?, self.fields.integer("a tag")?);
                self.fields.skip_reals(dimension % 3)?;
            }
            self.fields.end()?;
        }
        Ok(())
    }

    pub(super) fn element_list(&mut self) -> Result<()> {
        let (count, mut done) = (self.count_line("elements")?, 0);
        while done < count {
            let at = self.fields.begin(done, count, "elements")?;
            // Binary data give the type once for a run of elements.
            let label =
                self.fields.binary.is_none().then(|| self.fields.size("an element's number")).transpose()?;
            let kind = self.kind()?;
            let run = if label.is_some() { 1 } else { self.fields.count("elements")? };
            let tags = self.fields.count("tags")?;
            if run > count - done {
                return Err(flaw(at, format!("the file claims {count} elements, but has more"), DAMAGED));
            }
            for _ in 0..run {
                let at = self.fields.cursor.at;
                let label = label.map_or_else(|| self.fields.size("an element's number"), Ok)?;
                let tags = (0..tags).map(|_| self.fields.integer("a tag")).collect::<Result<Vec<_>>>()?;
                self.element(kind, label, at, &tags[..tags.len().min(1)])?;
            }
            done += run;
        }
        Ok(())
    }
}
