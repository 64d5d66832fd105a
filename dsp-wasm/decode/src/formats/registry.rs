//! Tells formats apart by their content.

use super::{Context, Stream, aiff, au, caf, flac, foreign, mpeg, sphere, wav};
use crate::containers;
use crate::error::{Code, Error, Result};
use crate::input::Input;
use crate::limits::MAX_LEADING_JUNK;
use crate::tags::{id3v2, trailing};

/// How many bytes a probe is shown. It gets fewer only at the end of the file.
pub const PROBE_BYTES: usize = 32 << 10;

pub struct Format {
    /// Whether a stream starts with these bytes. A format with no magic number must find several
    /// frames in a row, or frames up to the end of the bytes.
    pub probe: fn(&[u8]) -> bool,
    /// The byte that a stream starts with, if it is to be looked for behind junk.
    pub first_byte: Option<u8>,
    /// Reads the headers of the stream at this position, which is not 0 behind tags or junk.
    pub open: fn(&mut Context, u64) -> Result<Stream>,
}

const FORMATS: &[Format] = &[
    wav::FORMAT,
    wav::WAVE64,
    aiff::FORMAT,
    caf::FORMAT,
    au::FORMAT,
    sphere::FORMAT,
    flac::FORMAT,
    flac::HEADERLESS,
    mpeg::FORMAT,
];

fn formats() -> impl Iterator<Item = &'static Format> {
    containers::FORMATS.iter().chain(FORMATS)
}

/// Opens the first stream from `start` on, behind any tags, padding or junk.
pub fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let size = context.input.size();
    if size == 0 {
        return Err(Error::new(
            Code::Empty,
            "the file is empty (0 bytes); fetch or export it again",
        ));
    }
    let mut position = start;
    let mut tags_end = start;
    loop {
        while let Some(end) = read_tag(context, position)? {
            (position, tags_end) = (end, end);
        }
        if let Some(format) = format_at(&mut context.input, position)? {
            context.leading_junk = position - tags_end;
            return (format.open)(context, position);
        }
        if let Some(error) = foreign::recognise(context.input.read(position, PROBE_BYTES)?) {
            return Err(error);
        }
        match skip_padding(&mut context.input, position)? {
            next if next > position => position = next,
            _ => break,
        }
    }
    let description = foreign::describe(context.input.read(position, PROBE_BYTES)?);
    if let Some((format, at)) = search(&mut context.input, position)? {
        context.leading_junk = at - tags_end;
        return (format.open)(context, at);
    }
    Err(match tags_end > start {
        true if position >= size => Error::no_audio("the file ends after its tags, or within them"),
        false if position >= size => foreign::not_audio("nothing but zero bytes", foreign::FETCH),
        _ => description,
    })
}

/// Reads the tag at `position`, if there is one, and gives its end. One that states too great a
/// size ends where a stream starts within its padding.
fn read_tag(Context { input, tags, .. }: &mut Context, position: u64) -> Result<Option<u64>> {
    let Some(padding) = id3v2::read_frames(input, position, tags)? else {
        return trailing::end_of_tag_at(input, position);
    };
    let content =
        if padding.is_empty() { padding.end } else { skip_padding(input, padding.start)? };
    let is_within = content < padding.end && format_at(input, content)?.is_some();
    Ok(Some(if is_within { content } else { padding.end }))
}

/// Where a stream starts, if one does at `position` or behind tags there.
pub fn joined_at(input: &mut Input, position: u64) -> Result<Option<u64>> {
    let position = trailing::skip_tags(input, position)?;
    Ok(format_at(input, position)?.map(|_| position))
}

fn format_at(input: &mut Input, position: u64) -> Result<Option<&'static Format>> {
    let head = input.read(position, PROBE_BYTES)?;
    Ok(formats().find(|format| !head.is_empty() && (format.probe)(head)))
}

/// Passes over zeros, but not those that begin the size of an MP4's first box.
fn skip_padding(input: &mut Input, position: u64) -> Result<u64> {
    let end = input.skip_zeros(position, input.size().max(position))?;
    for at in end.saturating_sub(3).max(position)..end {
        if format_at(input, at)?.is_some() {
            return Ok(at);
        }
    }
    Ok(end)
}

fn search(input: &mut Input, from: u64) -> Result<Option<(&'static Format, u64)>> {
    let mut may_start = [false; 256];
    formats()
        .filter_map(|format| format.first_byte)
        .for_each(|byte| may_start[usize::from(byte)] = true);
    for position in (from..input.size().min(from + MAX_LEADING_JUNK)).step_by(PROBE_BYTES) {
        let bytes = input.read(position, 2 * PROBE_BYTES)?;
        for (offset, &byte) in bytes.iter().enumerate().take(PROBE_BYTES) {
            if !may_start[usize::from(byte)] {
                continue;
            }
            let head = &bytes[offset..bytes.len().min(offset + PROBE_BYTES)];
            if let Some(format) =
                formats().find(|format| format.first_byte == Some(byte) && (format.probe)(head))
            {
                return Ok(Some((format, position + offset as u64)));
            }
        }
    }
    Ok(None)
}
