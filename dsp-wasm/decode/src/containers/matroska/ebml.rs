//! The elements of EBML (RFC 8794), read where they lie.

use crate::bytes::Bytes;
use crate::error::Result;
use crate::input::Input;
use crate::tags::text;

/// The identifiers that more than one module needs.
pub mod id {
    pub const EBML: u32 = 0x1a45_dfa3;
    pub const SEGMENT: u32 = 0x1853_8067;
    pub const SEEK_HEAD: u32 = 0x114d_9b74;
    pub const INFO: u32 = 0x1549_a966;
    pub const TRACKS: u32 = 0x1654_ae6b;
    pub const CLUSTER: u32 = 0x1f43_b675;
    pub const CUES: u32 = 0x1c53_bb6b;
    pub const TAGS: u32 = 0x1254_c367;
    pub const CHAPTERS: u32 = 0x1043_a770;
    pub const ATTACHMENTS: u32 = 0x1941_a469;
    pub const VOID: u32 = 0xec;
    pub const CRC: u32 = 0xbf;
}

/// The end of an element that does not state its size, as when it is written live.
pub const UNKNOWN: u64 = u64::MAX;

/// A number of variable length, and that length in bytes.
pub fn number(fields: &mut Bytes) -> Option<(u64, u32)> {
    let first = fields.u8();
    let len = Some(first.leading_zeros() + 1).filter(|&len| len <= 8)?;
    let value = (1..len)
        .fold(u64::from(first) & 0xff >> len, |value, _| value << 8 | u64::from(fields.u8()));
    (!fields.overrun()).then_some((value, len))
}

#[derive(Clone, Copy)]
pub struct Element {
    pub id: u32,
    pub body: u64,
    pub end: u64,
}

impl Element {
    pub fn at(input: &mut Input, start: u64) -> Result<Option<Self>> {
        let mut fields = Bytes::new(input.read(start, 12)?);
        let Some((id, id_len @ ..=4)) = number(&mut fields) else { return Ok(None) };
        Ok(number(&mut fields).map(|(size, len)| {
            let body = start + u64::from(id_len + len);
            let end = if size == (1 << (7 * len)) - 1 { UNKNOWN } else { body + size };
            Self { id: id as u32 | 1 << (7 * id_len), body, end }
        }))
    }

    /// Takes the first child off the body.
    pub fn next_child(&mut self, input: &mut Input) -> Result<Option<Self>> {
        if self.body >= self.end {
            return Ok(None);
        }
        let child = Self::at(input, self.body)?.filter(|child| child.end <= self.end);
        self.body = child.map_or(self.end, |child| child.end);
        Ok(child)
    }

    /// Takes children off the body, up to the next one with this identifier.
    pub fn next_of(&mut self, input: &mut Input, id: u32) -> Result<Option<Self>> {
        while let Some(child) = self.next_child(input)? {
            if child.id == id {
                return Ok(Some(child));
            }
        }
        Ok(None)
    }

    /// The first descendant along a path of identifiers.
    pub fn find(self, input: &mut Input, path: &[u32]) -> Result<Option<Self>> {
        path.iter().try_fold(Some(self), |parent, &id| {
            parent.map_or(Ok(None), |mut parent| parent.next_of(input, id))
        })
    }

    pub fn len(&self) -> u64 {
        self.end - self.body
    }

    /// The body of a descendant. A missing one is empty.
    pub fn bytes<'a>(&self, input: &'a mut Input, path: &[u32]) -> Result<&'a [u8]> {
        self.find(input, path)?.map_or(Ok(&[]), |found| input.read_stated(found.body, found.len()))
    }

    pub fn text(&self, input: &mut Input, path: &[u32]) -> Result<String> {
        let bytes = self.bytes(input, path)?;
        Ok(text(&bytes[..bytes.len().min(256)]))
    }

    pub fn unsigned(&self, input: &mut Input, path: &[u32]) -> Result<Option<u64>> {
        let Some(found) = self.find(input, path)?.filter(|found| found.len() <= 8) else {
            return Ok(None);
        };
        let bytes = found.bytes(input, &[])?;
        Ok(Some(bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))))
    }

    pub fn signed(&self, input: &mut Input, path: &[u32]) -> Result<i64> {
        let bytes = self.bytes(input, path)?;
        let sign = bytes.first().map_or(0, |&first| i64::from(first as i8) >> 7);
        Ok(bytes.iter().take(8).fold(sign, |value, &byte| value << 8 | i64::from(byte)))
    }

    pub fn float(&self, input: &mut Input, path: &[u32]) -> Result<Option<f64>> {
        let bytes = self.bytes(input, path)?;
        Ok(match bytes.len() {
            4 => Some(f32::from_bits(Bytes::new(bytes).u32()).into()),
            8 => Some(f64::from_bits(Bytes::new(bytes).u64())),
            _ => None,
        })
    }
}
