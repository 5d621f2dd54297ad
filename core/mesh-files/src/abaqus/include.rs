//! Puts the files that a deck includes in their places.

use super::cards::Card;
use crate::source::{Source, Stretch, flaw};
use std::path::{Path, PathBuf};
use tenon_abi::Result;

/// Far more than a real deck includes. It ends files that include each other.
const MOST_FILES: usize = 1000;
const DEEPEST: usize = 8;

pub fn with_includes(deck: Source) -> Result<Source> {
    let mut whole = Source::default();
    let home = folder(&deck);
    splice(&deck, &home, 0, &mut whole)?;
    Ok(whole)
}

fn folder(source: &Source) -> PathBuf {
    source.stretches[0].path.parent().unwrap_or(Path::new("")).into()
}

fn splice(source: &Source, home: &Path, depth: usize, whole: &mut Source) -> Result<()> {
    let stretch = |start, first_line| Stretch { start, path: source.stretches[0].path.clone(), first_line };
    whole.stretches.push(stretch(whole.bytes.len(), 1));
    let mut end = 0;
    for (index, line) in source.bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        let at = end;
        end += line.len();
        let card = Card::new(at, line.trim_ascii());
        let card =
            card.filter(|card| ["INCLUDE", "NODE", "ELEMENT", "NSET", "ELSET"].contains(&&*card.keyword));
        let Some((card, input)) =
            card.as_ref().and_then(|card| Some((card, card.get("INPUT")?.replace('\\', "/"))))
        else {
            whole.bytes.extend(line);
            continue;
        };
        if depth == DEEPEST
            || whole.stretches.len() > 2 * MOST_FILES
            || whole.bytes.len() as u64 > crate::source::LARGEST
        {
            return Err(source.locate(flaw(
                at,
                "the included files do not end",
                "no file may include itself",
            )));
        }
        whole.bytes.extend(line.iter().chain(b"\n").filter(|_| card.keyword != "INCLUDE"));
        // The solvers themselves start from the folder of the job.
        let path =
            Some(folder(source).join(&input)).filter(|path| path.exists()).unwrap_or(home.join(&input));
        let included = Source::open(&path).map_err(|error| {
            source.locate(flaw(at, error.message, "put the included file beside the deck"))
        })?;
        splice(&included, home, depth + 1, whole)?;
        whole.bytes.push(b'\n');
        whole.stretches.push(stretch(whole.bytes.len(), index + 2));
    }
    Ok(())
}
