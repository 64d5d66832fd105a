//! A block: one or more packets of one track, with their time.

use std::ops::Range;

use super::ebml::{Element, number};
use crate::bytes::Bytes;
use crate::error::Result;
use crate::input::Input;
use crate::limits::MAX_PACKET_BYTES;

pub const SIMPLE_BLOCK: u32 = 0xa3;
pub const BLOCK_GROUP: u32 = 0xa0;
const BLOCK: u32 = 0xa1;
const DISCARD_PADDING: u32 = 0x75a2;
/// Without a bound, a search through false groups that overlap would take quadratic time.
const MAX_GROUP_CHILDREN: usize = 32;

pub struct Block {
    pub track: u64,
    /// In ticks from the start of its cluster.
    pub time: i16,
    lacing: u8,
    /// What follows the header.
    data: Range<u64>,
    /// In nanoseconds: off the end, or off the start if negative.
    pub discard: i64,
}

impl Block {
    /// From a simple block or a block group. `None` if it is damaged.
    pub fn read(input: &mut Input, element: Element) -> Result<Option<Self>> {
        let (mut block, mut discard) = (Some(element).filter(|_| element.id == SIMPLE_BLOCK), 0);
        let mut group = element;
        for _ in 0..if block.is_none() { MAX_GROUP_CHILDREN } else { 0 } {
            match group.next_child(input)? {
                Some(child) if child.id == BLOCK => block = Some(child),
                Some(child) if child.id == DISCARD_PADDING && child.len() <= 8 => {
                    discard = child.signed(input, &[])?;
                }
                Some(_) => {}
                None => break,
            }
        }
        let Some(block) = block else { return Ok(None) };
        let mut fields = Bytes::new(input.read(block.body, block.len().min(11) as usize)?);
        let Some((track, len)) = number(&mut fields) else { return Ok(None) };
        let (time, lacing) = (fields.u16() as i16, fields.u8() >> 1 & 3);
        if fields.overrun() {
            return Ok(None);
        }
        Ok(Some(Self {
            track,
            time,
            lacing,
            data: block.body + u64::from(len) + 3..block.end,
            discard,
        }))
    }

    /// Where each packet lies. `None` if the block is damaged.
    pub fn packets(&self, input: &mut Input) -> Result<Option<Vec<Range<u64>>>> {
        let Range { start, end } = self.data;
        if end - start > MAX_PACKET_BYTES as u64 {
            return Ok(None);
        }
        if self.lacing == 0 {
            return Ok(Some(vec![self.data.clone()]));
        }
        let packets = unlace(input.read(start, (end - start) as usize)?, self.lacing);
        let place = |packet: Range<usize>| start + packet.start as u64..start + packet.end as u64;
        Ok(packets.map(|packets| packets.into_iter().map(place).collect()))
    }
}

pub const XIPH_LACING: u8 = 1;
const FIXED_LACING: u8 = 2;

/// Splits bytes that start with a count, less one, and the lengths of all parts but the last.
pub fn unlace(bytes: &[u8], lacing: u8) -> Option<Vec<Range<usize>>> {
    let mut fields = Bytes::new(bytes);
    let count = usize::from(fields.u8()) + 1;
    let mut lens: Vec<usize> = Vec::with_capacity(count);
    for _ in 1..count {
        lens.push(match (lacing, lens.last()) {
            (XIPH_LACING, _) => {
                let full = fields.rest().iter().take_while(|&&byte| byte == 255).count();
                full.checked_mul(255)?.checked_add(fields.skip(full).u8().into())?
            }
            (FIXED_LACING, _) => fields.rest().len() / count,
            (_, None) => number(&mut fields)?.0.try_into().ok()?,
            (_, Some(&last)) => {
                let (biased, len) = number(&mut fields)?;
                (last as u64 + biased).checked_sub((1 << (7 * len - 1)) - 1)?.try_into().ok()?
            }
        });
    }
    let mut start = bytes.len() - fields.rest().len();
    let mut parts = Vec::with_capacity(count);
    for len in lens {
        let end = start.checked_add(len).filter(|&end| end <= bytes.len())?;
        parts.push(start..end);
        start = end;
    }
    parts.push(start..bytes.len());
    (!fields.overrun()).then_some(parts)
}
