//! Finds where a run of samples really ends, whatever size its header states.

use super::chunks::{BOUNDLESS, Layout};
use super::registry::joined_at;
use super::{Context, Rest, rest};
use crate::block::Block;
use crate::codecs::{Codec, Unit};
use crate::error::Result;
use crate::input::Input;
use crate::tags::{Tags, trailing};
use crate::warnings::SUSPICIOUS_JUNK;

/// So few bytes after the audio are padding, whatever they hold.
const SLACK_BYTES: u64 = 16;

/// How far back from a header among samples the tags of the file before it are looked for.
pub const TAG_REACH: u64 = 16 << 10;

/// What a header says of its samples.
pub struct Claim {
    pub start: u64,
    pub len: u64,
    /// The chunks that may follow, and the position where they were seen to stop.
    pub chunks: Option<(Layout, u64)>,
}

pub struct Extent {
    pub end: u64,
    pub fit: Fit,
    pub rest: Rest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    AsStated,
    /// The header was written before the length was known.
    Unstated,
    CutShort,
    /// The header was last written when there was less audio.
    RunsOn,
    /// Bytes of no known kind come after the audio.
    JunkFollows,
}

/// Whether a size is one that writers put down when they cannot go back to correct it.
pub fn is_placeholder(len: u64) -> bool {
    matches!(len, 0 | 0x7eff_0000..=0x7f00_0100 | 0x7ffe_0000..=0x8000_0100 | 0xffff_0000..=0xffff_ffff | BOUNDLESS..)
}

/// A 32-bit size from `start`, with the multiples of 4 GiB that it has lost in a larger file.
pub fn unwrapped(len: u64, start: u64, file_size: u64) -> u64 {
    if is_placeholder(len) {
        len
    } else {
        len + (file_size.saturating_sub(start + len) >> 32 << 32)
    }
}

impl Claim {
    /// `codec` is used to tell samples from junk; without one, the stated size stands.
    pub fn check(&self, context: &mut Context, codec: Option<&mut dyn Codec>) -> Result<Extent> {
        let content_end = context.content_end()?.max(self.start);
        let input = &mut context.input;
        let end = self.start + self.len;
        let stop = self.chunks.map_or(end, |(_, stop)| stop.max(end));
        let as_stated = |rest| Ok(Extent { end, fit: Fit::AsStated, rest });
        let fit = if end > input.size() {
            if is_placeholder(self.len) { Fit::Unstated } else { Fit::CutShort }
        } else if stop >= content_end || joined_at(input, stop)?.is_some() {
            return as_stated(Rest::After(stop));
        } else if is_placeholder(self.len) {
            Fit::Unstated
        } else if self.is_cut_metadata(input, stop)? {
            return as_stated(Rest::Within(stop));
        } else if rest::skip_filler(input, stop)? + SLACK_BYTES >= content_end
            || rest::is_boundary(input, stop)?
        {
            return as_stated(Rest::After(stop));
        } else if let Some(codec) = codec.filter(|_| stop <= end + SLACK_BYTES)
            && trailing::skip_tags(input, stop)? == stop
            && rest::find_header_or_tag(input, stop, stop + SUSPICIOUS_JUNK)?.is_none()
            && self.runs_on(input, codec, content_end)?
        {
            Fit::RunsOn
        } else {
            Fit::JunkFollows
        };
        Ok(match fit {
            Fit::JunkFollows => Extent { end, fit, rest: Rest::After(stop) },
            _ => Extent {
                end: self.before_last_chunks(input, self.start, content_end)?,
                fit,
                rest: Rest::NONE,
            },
        })
    }

    /// The extent of samples that were `fit` until a header or a tag turned up in them at `next`.
    pub fn ended_by(&self, context: &mut Context, fit: Fit, next: u64) -> Result<Extent> {
        let content_end = context.content_end()?;
        let input = &mut context.input;
        let is_early = next < self.start + self.len && fit != Fit::Unstated;
        let fit = if is_early { Fit::CutShort } else { fit };
        // libsndfile cannot go back in a pipe, and writes its corrected header last instead.
        let header_bytes = self.start - context.part_start;
        let is_own_header = input.peek::<4>(next)? == input.peek(context.part_start)?
            && (next + header_bytes == content_end
                || joined_at(input, next + header_bytes)?.is_some());
        let rest = Rest::After(if is_own_header { next + header_bytes } else { next });
        let floor = next.saturating_sub(TAG_REACH).max(self.start);
        let end = trailing::read(input, floor, next, &mut Tags::default())?;
        Ok(Extent { end: self.before_last_chunks(input, floor, end)?, fit, rest })
    }

    /// A writer that streams may still add chunks of tags when it has finished.
    fn before_last_chunks(&self, input: &mut Input, floor: u64, mut end: u64) -> Result<u64> {
        let Some((layout, _)) = self.chunks else { return Ok(end) };
        for id in [b"LIST", b"id3 ", b"ID3 ", b"LIST"] {
            let from = end.saturating_sub(16 << 10).max(floor);
            if let Some(position) = input.find(from, end, id)?
                && let Some(chunk) = layout.chunk_at(input, position)?
                && (chunk.end().abs_diff(end) <= 1 || chunk.start == end)
            {
                end = position;
            }
        }
        Ok(end)
    }

    /// Whether the file ends within a chunk of tags, which costs no audio.
    fn is_cut_metadata(&self, input: &mut Input, position: u64) -> Result<bool> {
        let id = input.array(position)?;
        Ok(self.chunks.is_some()
            && matches!(&id, b"LIST" | b"id3 " | b"ID3 " | b"iXML" | b"_PMX" | b"JUNK"))
    }

    /// Whether the bytes after the stated end are more of the same audio. Sound changes little
    /// from one sample to the next, and other data that is read as sound changes a great deal.
    fn runs_on(&self, input: &mut Input, codec: &mut dyn Codec, content_end: u64) -> Result<bool> {
        let Some(Unit { bytes: unit, .. }) = codec.unit() else { return Ok(false) };
        let end = self.start + self.len / unit * unit;
        let span = 8192u64.next_multiple_of(unit);
        let after = input.read(end, span.min(content_end - end) as usize)?;
        let is_text =
            after.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        let Some(after) = roughness(codec, after).filter(|_| !is_text) else { return Ok(false) };
        let from = end.saturating_sub(span).max(self.start);
        let before = roughness(codec, input.read(from, (end - from) as usize)?).unwrap_or(0.0);
        Ok(after <= (1.5 * before).clamp(0.1, 0.5))
    }
}

/// The mean step between neighbouring samples.
fn roughness(codec: &mut dyn Codec, bytes: &[u8]) -> Option<f32> {
    let mut block = Block::new(codec.signal().channels);
    codec.decode(bytes, 0, &mut block).ok().filter(|()| block.frames() > 1)?;
    let steps = block.planes().iter().flat_map(|plane| plane.windows(2));
    let sum: f32 = steps.map(|pair| (pair[1] - pair[0]).abs()).sum();
    Some(sum / (block.planes().len() * (block.frames() - 1)) as f32)
}
