//! Tells MPEG audio frames from other bytes that happen to look like a header.

use super::summary::Summary;
use crate::codecs::mpeg::Header;
use crate::error::Result;
use crate::formats::PROBE_BYTES;
use crate::input::Input;
use crate::tags::trailing;

/// 640 kbit/s at 32 kHz, the most that LAME writes.
const MAX_FREE_BYTES: usize = 2880;

/// What all the frames of one stream have in common.
#[derive(Clone, Copy)]
pub struct Pattern {
    pub first: Header,
    /// The length of a free-format frame, without its padding.
    free_bytes: usize,
}

impl Pattern {
    /// The pattern of the stream that `bytes` start with. They stop early only where it does.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        let first = Header::parse(bytes)?;
        let with = |free_bytes| Self { first, free_bytes };
        if first.bitrate > 0 {
            return Some(with(0)).filter(|pattern| pattern.holds_in(bytes));
        }
        // Quiet PCM is full of what looks like free-format Layer I, which no encoder writes.
        if first.layer == 1 {
            return None;
        }
        let shortest = 4 + first.side_info_bytes() + 12;
        let reach = bytes.get(shortest..bytes.len().min(MAX_FREE_BYTES + 2))?;
        let distances = memchr::memchr_iter(0xff, reach).map(|at| shortest + at);
        let alike = distances.filter(|&at| with(0).frame(&bytes[at..]).is_some());
        // Headers closer together than any frames could be are a pattern in some other data.
        if memchr::memmem::find(&bytes[1..shortest], &bytes[..2]).is_some() {
            return None;
        }
        alike
            .take(3)
            .map(|at| with(at - first.frame_bytes()))
            .find(|pattern| pattern.holds_in(bytes))
    }

    /// The header and length of the frame that `bytes` start with, if it is of this stream.
    #[inline]
    pub fn frame(&self, bytes: &[u8]) -> Option<(Header, usize)> {
        let header = Header::parse(bytes).filter(|header| self.fits(header))?;
        Some((header, self.free_bytes + header.frame_bytes()))
    }

    #[inline]
    pub fn fits(&self, header: &Header) -> bool {
        let shape = |header: &Header| {
            (header.layer, header.sample_rate, header.channels, header.bitrate == 0)
        };
        shape(header) == shape(&self.first)
    }

    /// Whether enough frames follow one another to rule out chance.
    fn holds_in(&self, bytes: &[u8]) -> bool {
        let enough = if self.first.layer == 1 || self.free_bytes > 0 { 8 } else { 4 };
        let (mut rest, mut count) = (bytes, 0);
        while let Some((header, len)) = self.frame(rest) {
            count += 1;
            if count == enough || (self.free_bytes == 0 && Summary::parse(&header, rest).is_some())
            {
                return true;
            }
            let Some(after) = rest.get(len..) else { return count > 2 };
            rest = after;
        }
        let is_at_end = rest.is_empty() || trailing::looks_like_tag(rest);
        is_at_end && (count > 1 || (self.first.layer > 1 && self.free_bytes == 0))
    }
}

/// The first stream that starts in `from..end`, outside any tags.
pub fn find(input: &mut Input, mut from: u64, end: u64) -> Result<Option<(u64, Pattern)>> {
    while from < end {
        let bytes = input.read(from, (end - from).min(PROBE_BYTES as u64) as usize)?;
        if let Some(pattern) = Pattern::detect(bytes) {
            return Ok(Some((from, pattern)));
        }
        let Some(rest) = bytes.get(1..) else { break };
        let step = 1 + memchr::memchr2(0xff, b'I', rest).unwrap_or(rest.len());
        let tag_len = crate::tags::id3v2::len(bytes).filter(|&len| from + len <= end);
        from += tag_len.unwrap_or(step as u64);
    }
    Ok(None)
}
