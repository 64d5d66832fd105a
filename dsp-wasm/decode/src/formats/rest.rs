//! What follows a stream, in any format: tags, padding, a further part, or bytes to warn of.

use super::Context;
use super::registry::{self, Found, format_at, skip_padding};
use crate::error::Result;
use crate::input::Input;
use crate::tags::trailing;
use crate::warnings::SUSPICIOUS_JUNK;

/// Where a stream's packets stopped.
#[derive(Clone, Copy)]
pub enum Rest {
    /// The stream has ended, so every byte from here on must be accounted for.
    After(u64),
    /// The bytes from here on may still be the stream's own, as where it is cut short. Only a
    /// file's header ends them.
    Within(u64),
}

impl Rest {
    pub const NONE: Self = Self::After(u64::MAX);
}

/// Bytes that mark the start of a file, and how far into it they may lie. With the format's own
/// probe, each is too long to turn up in audio by chance.
const MARKS: &[(&[u8], &[u64])] = &[
    (b"WAVE", &[8]),
    (b"riff\x2e\x91", &[0]),
    (b"AIF", &[8]),
    (b"caff\0\x01\0\0", &[0]),
    (b".snd\0", &[0]),
    (b"NIST_1A\n", &[0]),
    (b"fLaC\0\0\0\x22", &[0]),
    (b"fLaC\x80\0\0\x22", &[0]),
    (b"OggS\0\x02\0\0", &[0]),
    (b"ftyp", &[4]),
    (b"\x42\x86\x81\x01\x42\xf7", &[5, 12]),
    (b"Xing\0\0\0", &[13, 21, 36]),
    (b"Info\0\0\0", &[13, 21, 36]),
];
/// The furthest that a mark ends from the start of its file.
pub const MARK_REACH: usize = 48;
const WINDOW_BYTES: u64 = 32 << 10;

/// Where the next part starts, if there is one. Warns of all else but tags and padding.
pub fn next_part(context: &mut Context, rest: Rest) -> Result<Option<u64>> {
    let end = context.content_end()?;
    let Context { input, warnings, part_start, .. } = context;
    let mut position = match rest {
        Rest::After(position) => position.clamp(*part_start + 1, input.size()),
        Rest::Within(position) => return find_header(input, position.max(*part_start + 1), end),
    };
    let (mut junk, mut ahead) = (0, None);
    let found = loop {
        position = skip_filler(input, position)?;
        if position >= end {
            break None;
        }
        if format_at(input, position)?.is_some() {
            break Some(Found::Stream(position));
        }
        let found = match ahead {
            Some((at, found)) if at >= position => found,
            _ => registry::search(input, position, end)?,
        };
        let stop = found.map_or(end, Found::position);
        ahead = Some((stop, found));
        let tag = find_tag(input, position, stop)?;
        junk += input.count_nonzero(position, tag.unwrap_or(stop))?;
        match tag {
            Some(tag) => position = tag,
            None => break found,
        }
    };
    if let Some(Found::Foreign(_, kind)) = found {
        warnings.damaged(format_args!(
            "{kind} is joined on, which wavemill does not decode; it is left out"
        ));
    }
    warnings.unread(junk);
    Ok(match found {
        Some(Found::Stream(position)) => Some(position),
        _ => None,
    })
}

/// The first position from `position` on that is neither within a tag nor padding.
pub fn skip_filler(input: &mut Input, mut position: u64) -> Result<u64> {
    loop {
        position = trailing::skip_tags(input, position)?;
        match skip_padding(input, position)? {
            next if next > position => position = next,
            _ => return Ok(position),
        }
    }
}

/// Whether only tags and padding lie between `position` and a stream or the end of the file.
pub fn is_boundary(input: &mut Input, position: u64) -> Result<bool> {
    let position = skip_filler(input, position)?;
    Ok(position >= input.size() || format_at(input, position)?.is_some())
}

/// For a stream that states no end: whether a long run of zeros begins inside its last packet,
/// as in a preallocated download. Some encoders end all packets in zeros, so the one before counts.
pub fn is_cut_by_zeros(input: &mut Input, previous_end: Option<u64>, end: u64) -> Result<bool> {
    let mut ends_in_zeros = |end: u64| Ok(input.peek(end.saturating_sub(4))? == [0; 4]);
    Ok(ends_in_zeros(end)?
        && !previous_end.map_or(Ok(false), ends_in_zeros)?
        && end + SUSPICIOUS_JUNK <= input.size()
        && input.count_nonzero(end, end + SUSPICIOUS_JUNK)? == 0)
}

/// The first header of a file that starts in `from..to`. Safe to look for among samples.
pub fn find_header(input: &mut Input, from: u64, to: u64) -> Result<Option<u64>> {
    find_first(input, from, to, MARKS, |input, at| Ok(format_at(input, at)?.is_some()))
}

/// The first whole ID3v2 tag that starts in `from..to`. Safe to look for among samples.
fn find_tag(input: &mut Input, from: u64, to: u64) -> Result<Option<u64>> {
    find_first(input, from, to, &[(b"ID3", &[0])], |input, at| {
        let [_, _, _, _, revision, flags, _, _, _, _, first] = input.array(at)?;
        let is_usual = revision == 0 && flags & 0x0f == 0 && matches!(first, 0 | b'A'..=b'Z');
        Ok(is_usual && trailing::end_of_tag_at(input, at)?.is_some())
    })
}

/// The first header or ID3v2 tag that starts in `from..to`.
pub fn find_header_or_tag(input: &mut Input, from: u64, to: u64) -> Result<Option<u64>> {
    // A window at a time, so that the file is read once.
    for start in (from..to).step_by(WINDOW_BYTES as usize) {
        let end = to.min(start + WINDOW_BYTES);
        let header = find_header(input, start, end)?;
        if let Some(found) = find_tag(input, start, header.unwrap_or(end))?.or(header) {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

fn find_first(
    input: &mut Input,
    from: u64,
    to: u64,
    marks: &[(&[u8], &[u64])],
    is_start: impl Fn(&mut Input, u64) -> Result<bool>,
) -> Result<Option<u64>> {
    for start in (from..to.min(input.size())).step_by(WINDOW_BYTES as usize) {
        let span = WINDOW_BYTES.min(to - start);
        let bytes = input.read(start, span as usize + MARK_REACH)?;
        let mut offsets = Vec::new();
        for (mark, depths) in marks {
            for at in memchr::memmem::find_iter(bytes, mark) {
                offsets.extend(depths.iter().filter_map(|&depth| (at as u64).checked_sub(depth)));
            }
        }
        offsets.sort_unstable();
        for offset in offsets.into_iter().filter(|&offset| offset < span) {
            if is_start(input, start + offset)? {
                return Ok(Some(start + offset));
            }
        }
    }
    Ok(None)
}
