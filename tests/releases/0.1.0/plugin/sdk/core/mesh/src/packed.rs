//! Long lists as one run of little-endian bytes in a message, which is ten times as fast as item by item.

use crate::{Entity, Point, Shape, Site};
use serde::{Deserialize, Deserializer, Serializer, de};
use std::borrow::Cow;

pub trait Packed: Sized {
    const SIZE: usize;
    fn pack(&self, bytes: &mut [u8]);
    fn unpack(bytes: &[u8]) -> Option<Self>;
}

pub fn serialize<T: Packed, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    let mut bytes = vec![0; items.len() * T::SIZE];
    items.iter().zip(bytes.chunks_exact_mut(T::SIZE)).for_each(|(item, bytes)| item.pack(bytes));
    serializer.serialize_bytes(&bytes)
}

pub fn deserialize<'de, T: Packed, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    struct Bytes<'a>(#[serde(borrow, with = "serde_bytes")] Cow<'a, [u8]>);

    let (Bytes(bytes), broken) =
        (Bytes::deserialize(deserializer)?, || de::Error::custom("a packed list is broken"));
    if bytes.len() % T::SIZE != 0 {
        return Err(broken());
    }
    let mut items = Vec::with_capacity(bytes.len() / T::SIZE);
    for bytes in bytes.chunks_exact(T::SIZE) {
        items.push(T::unpack(bytes).ok_or_else(broken)?);
    }
    Ok(items)
}

/// A list that is empty in a message until it has been worked out.
pub mod once {
    use super::*;
    use std::sync::OnceLock;

    pub fn serialize<T: Packed, S: Serializer>(
        items: &OnceLock<Vec<T>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        super::serialize(items.get().map_or(&[][..], Vec::as_slice), serializer)
    }

    pub fn deserialize<'de, T: Packed, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<OnceLock<Vec<T>>, D::Error> {
        super::deserialize(deserializer)
            .map(|items| if items.is_empty() { OnceLock::new() } else { items.into() })
    }
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Packed for $number {
            const SIZE: usize = size_of::<Self>();

            #[inline]
            fn pack(&self, bytes: &mut [u8]) {
                bytes[..Self::SIZE].copy_from_slice(&self.to_le_bytes());
            }

            #[inline]
            fn unpack(bytes: &[u8]) -> Option<Self> {
                bytes.first_chunk().copied().map(Self::from_le_bytes)
            }
        }
    )*};
}

numbers!(u32, f64);

impl Packed for Point {
    const SIZE: usize = 24;

    #[inline]
    fn pack(&self, bytes: &mut [u8]) {
        (0..3).for_each(|axis| self[axis].pack(&mut bytes[8 * axis..]));
    }

    #[inline]
    fn unpack(bytes: &[u8]) -> Option<Self> {
        Some([f64::unpack(bytes)?, f64::unpack(&bytes[8..])?, f64::unpack(&bytes[16..])?])
    }
}

impl Packed for Entity {
    const SIZE: usize = 8;

    #[inline]
    fn pack(&self, bytes: &mut [u8]) {
        self.cell.pack(bytes);
        self.side().map_or(u32::MAX, |side| side as u32).pack(&mut bytes[4..]);
    }

    #[inline]
    fn unpack(bytes: &[u8]) -> Option<Self> {
        let (cell, side) = (u32::unpack(bytes)? as usize, u32::unpack(&bytes[4..])?);
        Some(if side == u32::MAX { Self::cell(cell) } else { Self::face(cell, side as usize) })
    }
}

impl Packed for Site {
    const SIZE: usize = Entity::SIZE + Point::SIZE;

    #[inline]
    fn pack(&self, bytes: &mut [u8]) {
        self.entity.pack(bytes);
        self.local.pack(&mut bytes[Entity::SIZE..]);
    }

    #[inline]
    fn unpack(bytes: &[u8]) -> Option<Self> {
        Some(Self { entity: Entity::unpack(bytes)?, local: Point::unpack(&bytes[Entity::SIZE..])? })
    }
}

/// By its place among the variants, so a new shape must come last.
impl Packed for Shape {
    const SIZE: usize = 1;

    #[inline]
    fn pack(&self, bytes: &mut [u8]) {
        bytes[0] = *self as u8;
    }

    #[inline]
    fn unpack(bytes: &[u8]) -> Option<Self> {
        use Shape::*;
        [Vertex, Line, Triangle, Quad, Hexahedron, Tetrahedron, Prism, Pyramid]
            .get(usize::from(bytes[0]))
            .copied()
    }
}
