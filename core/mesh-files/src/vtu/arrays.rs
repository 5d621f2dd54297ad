//! The numbers of a `DataArray`: text, base64 or raw, and compressed or not.

use crate::cursor::{Cursor, float, real, unsigned};
use crate::source::{DAMAGED, Flaw, Result, flaw};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use roxmltree::Node;
use std::borrow::Cow;
use std::io::Read;

/// How far a compressed array may expand, unless it stays this small. zlib itself cannot pass 1032.
const EXPANSION: usize = 1100;
const SMALL: usize = 64 << 20;

/// The data after the XML, which arrays refer to by offset.
#[derive(Default)]
pub struct Appended<'a> {
    pub bytes: &'a [u8],
    pub raw: bool,
}

pub struct Arrays<'a> {
    big_endian: bool,
    /// The bytes of each number in an array's header.
    header_width: usize,
    compressor: Option<&'a str>,
    appended: Appended<'a>,
    /// Where the appended arrays begin, in increasing order.
    offsets: Vec<usize>,
}

pub fn number(node: Node, attribute: &str) -> Option<usize> {
    node.attribute(attribute)?.trim().parse().ok()
}

pub fn broken(array: Node, what: impl std::fmt::Display) -> Flaw {
    let name = array.attribute("Name").or(array.parent().map(|parent| parent.tag_name().name()));
    flaw(array.range().start, format!("the array `{}` {what}", name.unwrap_or_default()), DAMAGED)
}

/// An array's header may be encoded apart from its data, which leaves padding in the middle.
fn base64(text: &[u8]) -> Option<Vec<u8>> {
    let mut digits = Cow::Borrowed(text.trim_ascii());
    if digits.iter().fold(false, |spaced, byte| spaced | (*byte <= b' ')) {
        digits.to_mut().retain(|byte| !byte.is_ascii_whitespace());
    }
    let (mut rest, mut bytes) = (&digits[..], Vec::new());
    while !rest.is_empty() {
        let padding = memchr::memchr(b'=', rest).unwrap_or(rest.len());
        let piece =
            rest.split_off(..padding + rest[padding..].iter().take_while(|&&digit| digit == b'=').count())?;
        STANDARD.decode_vec(piece, &mut bytes).ok()?;
    }
    Some(bytes)
}

impl<'a> Arrays<'a> {
    pub fn new(root: Node<'a, '_>, appended: Appended<'a>) -> Self {
        let mut offsets: Vec<usize> = root.descendants().filter_map(|node| number(node, "offset")).collect();
        offsets.sort_unstable();
        Self {
            big_endian: root.attribute("byte_order") == Some("BigEndian"),
            header_width: if root.attribute("header_type") == Some("UInt64") { 8 } else { 4 },
            compressor: root.attribute("compressor").filter(|name| !name.is_empty()),
            appended,
            offsets,
        }
    }

    /// Exactly `count` finite values. Node numbers are far below 2⁵³, so they stay exact.
    pub fn values(&self, array: Node, count: usize) -> Result<Vec<f64>> {
        let values = match array.attribute("format") {
            Some("ascii") | None => text(array)?,
            _ => self.binary(array, count)?,
        };
        match values.len() {
            found if found != count => {
                Err(broken(array, format!("has {found} values, but the file claims {count}")))
            }
            _ if values.iter().any(|value| !value.is_finite()) => {
                Err(broken(array, "holds a value that is not finite"))
            }
            _ => Ok(values),
        }
    }

    fn encoded(&self, array: Node) -> Option<Cow<'a, [u8]>> {
        if array.attribute("format") != Some("appended") {
            let text: String =
                array.children().filter(Node::is_text).filter_map(|node| node.text()).collect();
            return base64(text.as_bytes()).map(Cow::Owned);
        }
        let start = number(array, "offset")?;
        let end = self.offsets.get(self.offsets.partition_point(|&offset| offset <= start));
        let bytes = self.appended.bytes.get(start..end.copied().unwrap_or(self.appended.bytes.len()))?;
        if self.appended.raw { Some(bytes.into()) } else { base64(bytes).map(Cow::Owned) }
    }

    fn binary(&self, array: Node, count: usize) -> Result<Vec<f64>> {
        let type_name = array.attribute("type").unwrap_or_default();
        let family = type_name.trim_end_matches(|c: char| c.is_ascii_digit());
        let width = match (family, type_name[family.len()..].parse::<usize>()) {
            ("Int" | "UInt", Ok(bits @ (8 | 16))) | ("Int" | "UInt" | "Float", Ok(bits @ (32 | 64))) => {
                bits / 8
            }
            _ => return Err(broken(array, format!("has the unknown type `{type_name}`"))),
        };
        let (encoded, length) = (self.encoded(array), count.saturating_mul(width));
        if encoded
            .as_ref()
            .is_some_and(|encoded| self.compressor.is_some() && length > SMALL.max(EXPANSION * encoded.len()))
        {
            return Err(broken(
                array,
                format!("would expand more than {EXPANSION} times, to {count} values"),
            ));
        }
        let bytes = encoded.and_then(|encoded| self.unpack(&encoded, length));
        let bytes = bytes
            .ok_or_else(|| broken(array, format!("does not hold the {count} values that the file claims")))?;
        let spare = 64 - 8 * width;
        let value = |bytes: &[u8]| match family {
            "Float" => float(bytes, self.big_endian),
            "UInt" => unsigned(bytes, self.big_endian) as f64,
            _ => ((unsigned(bytes, self.big_endian) << spare) as i64 >> spare) as f64,
        };
        // What nearly every file has, at a width that the compiler knows.
        let words = || bytes.as_chunks::<8>().0.iter().copied();
        Ok(match (family, width, self.big_endian) {
            ("Float", 8, false) => words().map(f64::from_le_bytes).collect(),
            ("Int", 8, false) => words().map(|word| i64::from_le_bytes(word) as f64).collect(),
            _ => bytes.chunks_exact(width).map(value).collect(),
        })
    }

    /// The data behind a header, if they have this length.
    fn unpack(&self, encoded: &[u8], length: usize) -> Option<Vec<u8>> {
        let width = self.header_width;
        let header = |index: usize| {
            Some(unsigned(encoded.get(index * width..)?.get(..width)?, self.big_endian) as usize)
        };
        let Some(compressor) = self.compressor else {
            return (header(0)? == length).then_some(encoded[width..].get(..length)?.to_vec());
        };
        // The count of blocks, their size, that of a shorter last one, and then each one's compressed size.
        let (blocks, size, last) = (header(0)?, header(1)?, header(2)?);
        let (mut rest, mut bytes) = (encoded.get(blocks.checked_add(3)?.checked_mul(width)?..)?, Vec::new());
        for index in 0..blocks {
            let (block, after) = rest.split_at_checked(header(3 + index)?)?;
            let size = if index + 1 == blocks && last != 0 { last } else { size }.min(length - bytes.len());
            let mut inflate =
                |reader: &mut dyn Read| reader.take(size as u64 + 1).read_to_end(&mut bytes).ok();
            let found = match compressor {
                "vtkZLibDataCompressor" => inflate(&mut flate2::read::ZlibDecoder::new(block))?,
                "vtkLZMADataCompressor" => inflate(&mut lzma_rust2::XzReader::new(block, false))?,
                // No byte of LZ4 stands for more than 255.
                _ => {
                    inflate(&mut &lz4_flex::block::decompress(block, size.min(255 * block.len())).ok()?[..])?
                }
            };
            rest = (found == size).then_some(after)?;
        }
        (bytes.len() == length).then_some(bytes)
    }
}

fn text(array: Node) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    for node in array.children().filter(Node::is_text) {
        // The text as it is in the file, so that offsets in it lead to the right line.
        let mut cursor = Cursor::new(&node.document().input_text().as_bytes()[..node.range().end]);
        cursor.at = node.range().start;
        while let Some((at, word)) = cursor.word() {
            values.push(real(word).ok_or_else(|| crate::cursor::unexpected(at, "a number", word))?);
        }
    }
    Ok(values)
}
