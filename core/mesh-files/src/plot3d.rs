//! Plot3D grids. A file does not say how it is laid out, so each layout is tried against its length.

use crate::cursor::{float, real, unexpected, unsigned, whole};
use crate::draft::Draft;
use crate::source::{DAMAGED, Flaw, Result, flaw};

/// A repeat count may make a text stand for this many values for each of its bytes.
const MOST_REPEATS: usize = 16;

/// Whether a file begins with a count of blocks, and the number of their indices.
const LAYOUTS: [(bool, usize); 4] = [(true, 3), (true, 2), (false, 3), (false, 2)];

struct Header {
    blocks: Vec<[usize; 3]>,
    dimension: usize,
    /// How many numbers it takes up.
    length: usize,
    points: usize,
}

impl Header {
    fn new((counted, dimension): (bool, usize), number: impl Fn(usize) -> Option<usize>) -> Option<Self> {
        let size = |index| number(index).filter(|size| (1..1 << 24).contains(size));
        let (first, count) = if counted { (1, size(0)?) } else { (0, 1) };
        let block = |block: usize| {
            let along =
                |axis| if axis < dimension { size(first + block * dimension + axis) } else { Some(1) };
            Some([along(0)?, along(1)?, along(2)?])
                .filter(|sizes| sizes.iter().filter(|&&n| n > 1).count() > 1)
        };
        let blocks: Vec<[usize; 3]> = (0..count).map(block).collect::<Option<_>>()?;
        // Saturated well short of overflow, whatever it is then multiplied by.
        let points = blocks.iter().map(|sizes| sizes.iter().map(|&n| n as f64).product::<f64>()).sum::<f64>();
        Some(Self { blocks, dimension, length: first + count * dimension, points: points.min(1e17) as usize })
    }

    fn mismatch(&self, at: usize, found: String) -> Flaw {
        let Self { points, dimension, .. } = self;
        flaw(at, format!("the file claims {points} points in {dimension}D, but {found}"), DAMAGED)
    }

    /// Takes the values in the file's order. `next` is told whether an `iblank` flag is due.
    fn draft(&self, blanked: bool, mut next: impl FnMut(bool) -> (usize, f64)) -> Result<Draft> {
        let mut draft = Draft::default();
        for (index, &sizes) in self.blocks.iter().enumerate() {
            let mut block = Draft { nodes: vec![[0.0; 3]; sizes.iter().product()], ..Draft::default() };
            for axis in 0..self.dimension {
                for node in &mut block.nodes {
                    let (at, value) = next(false);
                    node[axis] = Some(value)
                        .filter(|value| value.is_finite())
                        .ok_or_else(|| flaw(at, "a coordinate is not a finite number", DAMAGED))?;
                }
            }
            if blanked
                && let Some((at, _)) = block.nodes.iter().map(|_| next(true)).find(|flag| flag.1 == 0.0)
            {
                return Err(flaw(
                    at,
                    "a point is blanked out",
                    "overset grids cannot be read: export it without holes",
                ));
            }
            if self.blocks.len() == 1 {
                return Ok(Draft { block: Some(sizes), ..block });
            }
            draft.append_block(&block.nodes, sizes, Some(index + 1));
        }
        Ok(Draft { in_pieces: true, ..draft })
    }
}

/// The words of a text, each with its offset.
fn words(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let pieces = bytes.split(|&byte| byte.is_ascii_whitespace() || byte == b',');
    let placed = pieces.scan(0, |at, word| Some((std::mem::replace(at, *at + word.len() + 1), word)));
    placed.filter(|(_, word)| !word.is_empty())
}

/// Fortran's free format writes equal values as `3*0.0`.
fn repeated(word: &[u8]) -> Option<(usize, &[u8])> {
    match word.iter().position(|&byte| byte == b'*') {
        Some(star) => Some((whole::<u32>(&word[..star])? as usize, &word[star + 1..])),
        None => Some((1, word)),
    }
}

fn is_binary(bytes: &[u8]) -> bool {
    bytes.iter().take(4).any(|&byte| byte == 0)
}

fn integer(bytes: &[u8], big_endian: bool, index: usize) -> Option<usize> {
    Some(unsigned(bytes.get(4 * index..4 * index + 4)?, big_endian) as usize)
}

/// Whether the bytes begin as a Plot3D file does.
pub fn has_header(bytes: &[u8]) -> bool {
    let small = |number: Option<usize>| number.is_some_and(|number| (1..1 << 16).contains(&number));
    match is_binary(bytes) {
        true => [false, true].into_iter().any(|big| (0..2).all(|index| small(integer(bytes, big, index)))),
        false => words(bytes).take(2).filter(|(_, word)| whole::<usize>(word).is_some()).count() == 2,
    }
}

pub fn read(bytes: &[u8]) -> Result<Draft> {
    if is_binary(bytes) { binary(bytes) } else { text(bytes) }
}

fn no_header() -> Flaw {
    flaw(0, "the file does not begin with the sizes of Plot3D blocks", "give a grid file, and not a solution")
}

/// Commas may also part values. They are decimal ones if the text has no point, and no word has two inside it.
fn refuse_decimal_commas(bytes: &[u8]) -> Result<()> {
    let (mut found, mut at) = (None, 0);
    for word in bytes.split(u8::is_ascii_whitespace) {
        let inner = word.strip_suffix(b",").unwrap_or(word).iter().filter(|&&byte| byte == b',').count();
        if inner > 1 || word.contains(&b'.') {
            return Ok(());
        }
        // The sizes may take the first two lines.
        if inner == 1
            && found.is_none()
            && (bytes[..at].iter().filter(|&&byte| byte == b'\n').nth(1).is_some()
                || bytes[..at].ends_with(b" "))
        {
            found = Some(unexpected(at, "a number", word));
        }
        at += word.len() + 1;
    }
    found.map_or(Ok(()), Err)
}

fn text(bytes: &[u8]) -> Result<Draft> {
    refuse_decimal_commas(bytes)?;
    // Runs of equal values; and the leading whole numbers, each with whether a header could end there.
    let (mut runs, mut leading, mut total) = (Vec::new(), Vec::<(usize, bool)>::new(), 0);
    for (at, word) in words(bytes) {
        let run = repeated(word).and_then(|(count, digits)| Some((count, digits, real(digits)?)));
        let (count, digits, value) = run.ok_or_else(|| unexpected(at, "a number", word))?;
        if total + count > MOST_REPEATS * bytes.len() {
            return Err(flaw(
                at,
                format!("a value is repeated {count} times"),
                "write the values out in full",
            ));
        }
        if leading.len() == total {
            let rest = bytes[at + word.len()..].iter().find(|byte| !b" \t\r,".contains(byte));
            match whole(digits) {
                Some(size) => leading.extend((1..=count).map(|i| (size, i == count && rest == Some(&b'\n')))),
                None => leading.last_mut().into_iter().for_each(|last| last.1 = true),
            }
        }
        runs.push((at, count, value));
        total += count;
    }
    let headers = LAYOUTS.map(|layout| Header::new(layout, |index| Some(leading.get(index)?.0)));
    let headers: Vec<Header> =
        headers.into_iter().flatten().filter(|each| leading[each.length - 1].1).collect();
    for header in &headers {
        let fits = |&blanked: &bool| {
            header.length + header.points * (header.dimension + usize::from(blanked)) == total
        };
        if let Some(blanked) = [false, true].into_iter().find(fits) {
            let values = runs.iter().flat_map(|&(at, count, value)| std::iter::repeat_n((at, value), count));
            let mut values = values.skip(header.length);
            let mut draft = header.draft(blanked, |_| values.next().unwrap_or_default())?;
            draft.warn_of_open_line(bytes);
            return Ok(draft);
        }
    }
    let header = headers.first().ok_or_else(no_header)?;
    let (found, due) = (total - header.length, header.points * header.dimension);
    Err(header.mismatch(bytes.len(), format!("has {found} coordinates where {due} are due")))
}

/// The contents of Fortran's records, each of which stands between two copies of its length.
fn records(bytes: &[u8], big_endian: bool) -> Option<Result<Vec<u8>>> {
    let (mut contents, mut rest) = (Vec::new(), bytes);
    while !rest.is_empty() {
        let record = integer(rest, big_endian, 0).and_then(|length| rest[4..].split_at_checked(length));
        match record.and_then(|(record, after)| Some((record, after.strip_prefix(&rest[..4])?))) {
            Some((record, after)) => (_, rest) = (contents.extend(record), after),
            None if contents.is_empty() => return None,
            None => {
                return Some(Err(flaw(
                    bytes.len() - rest.len(),
                    "a record is not as long as it claims",
                    DAMAGED,
                )));
            }
        }
    }
    Some(Ok(contents))
}

fn binary(bytes: &[u8]) -> Result<Draft> {
    // The first number is small, so its high bytes are zero.
    let big_endian = integer(bytes, true, 0) < integer(bytes, false, 0);
    match records(bytes, big_endian) {
        None => stream(bytes, big_endian),
        // Sizes can look like a record by chance.
        Some(contents) => contents
            .and_then(|contents| stream(&contents, big_endian))
            .or_else(|flaw| stream(bytes, big_endian).map_err(|_| flaw)),
    }
}

fn stream(bytes: &[u8], big_endian: bool) -> Result<Draft> {
    let headers = LAYOUTS.map(|layout| Header::new(layout, |index| integer(bytes, big_endian, index)));
    for header in headers.iter().flatten() {
        for (width, blanked) in [(8, false), (4, false), (8, true), (4, true)] {
            let mut at = 4 * header.length;
            if at + header.points * (width * header.dimension + 4 * usize::from(blanked)) == bytes.len() {
                return header.draft(blanked, |flag| {
                    let value = &bytes[at..][..if flag { 4 } else { width }];
                    at += value.len();
                    (at, if flag { unsigned(value, big_endian) as f64 } else { float(value, big_endian) })
                });
            }
        }
    }
    let header = headers.iter().flatten().next().ok_or_else(no_header)?;
    Err(header
        .mismatch(bytes.len(), format!("its {} bytes fit neither single nor double precision", bytes.len())))
}
