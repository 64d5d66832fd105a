//! Walks a CAF file's packet table, a piece at a time.

use std::collections::VecDeque;
use std::ops::Range;

use super::Header;
use crate::bytes::Bytes;
use crate::codecs::Codec;
use crate::error::Result;
use crate::formats::chunks::Chunk;
use crate::formats::extent::{Extent, Fit};
use crate::formats::{Context, Demuxer, Packet, Rest, Trim};
use crate::input::Input;

const HEADER_BYTES: u64 = 24;
const PIECE_BYTES: u64 = 4096;
/// Two numbers of five bytes.
const MAX_ENTRY_BYTES: usize = 10;

pub struct Table {
    header: Header,
    /// The part of the table that is not yet in `piece`.
    unread: Range<u64>,
    piece: VecDeque<u8>,
    packets_left: u64,
    position: u64,
    extent: Extent,
    trim: Trim,
}

impl Table {
    pub fn new(
        input: &mut Input,
        table: Chunk,
        header: Header,
        codec_delay: u64,
        position: u64,
        extent: Extent,
    ) -> Result<Self> {
        let mut fields = Bytes::new(table.head(input, HEADER_BYTES as usize)?);
        let (packets_left, frames, priming) = (fields.u64(), fields.u64(), u64::from(fields.u32()));
        let padding = u64::from(fields.u32());
        // The length counts only where the three numbers add up.
        let total = packets_left.saturating_mul(header.packet_frames.into());
        let is_exact =
            frames > 0 && (total == 0 || Some(frames) == total.checked_sub(priming + padding));
        let trim = Trim {
            delay: if priming > 0 { priming } else { codec_delay },
            length: is_exact.then_some(frames),
        };
        let unread = (table.start + HEADER_BYTES).min(table.end())..table.end();
        Ok(Self { header, unread, piece: Default::default(), packets_left, position, extent, trim })
    }

    /// The size of the next packet, or `None` if the table is damaged or used up.
    fn next_size(&mut self, input: &mut Input) -> Result<Option<u64>> {
        if self.piece.len() < MAX_ENTRY_BYTES && !self.unread.is_empty() {
            let mut bytes = vec![0; PIECE_BYTES.min(self.unread.end - self.unread.start) as usize];
            input.peek_into(self.unread.start, &mut bytes)?;
            self.unread.start += bytes.len() as u64;
            self.piece.extend(bytes);
        }
        let mut fixed_or_listed = |fixed| match fixed {
            0 => read_number(|| self.piece.pop_front()),
            _ => Some(fixed),
        };
        let size = fixed_or_listed(self.header.packet_bytes);
        Ok(fixed_or_listed(self.header.packet_frames).and(size).map(u64::from))
    }
}

impl Demuxer for Table {
    fn next(&mut self, context: &mut Context, codec: &mut dyn Codec) -> Result<Option<Packet>> {
        let left = self.extent.end - self.position;
        let size = if self.packets_left > 0 { self.next_size(&mut context.input)? } else { None };
        let Some(len) = size.filter(|&len| len <= left) else {
            if self.packets_left > 0 || self.extent.fit == Fit::CutShort {
                context.warnings.ends_abruptly();
            } else if self.extent.fit == Fit::Unstated {
                self.extent.rest = Rest::After(self.position);
            } else {
                context
                    .warnings
                    .unread(context.input.count_nonzero(self.position, self.extent.end)?);
            }
            return Ok(None);
        };
        let packet = match codec.measure(context.input.read_stated(self.position, len)?) {
            // ffmpeg ends FLAC with a packet of no bytes.
            _ if len == 0 => Packet::at(self.position, 0, 0),
            Some(frames) => Packet::at(self.position, len, frames),
            None => Packet::lost(self.header.packet_frames.into()),
        };
        self.position += len;
        self.packets_left -= 1;
        Ok(Some(self.trim.apply(packet)))
    }

    fn rest(&self) -> Rest {
        self.extent.rest
    }
}

/// A number stored seven bits to a byte, with the top bit set on all bytes but the last.
pub fn read_number(mut next_byte: impl FnMut() -> Option<u8>) -> Option<u32> {
    let mut number = 0u32;
    for _ in 0..5 {
        let byte = next_byte()?;
        number = number.checked_mul(128)? | u32::from(byte & 0x7f);
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
