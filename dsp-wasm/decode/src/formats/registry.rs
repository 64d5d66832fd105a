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
    /// The byte that a stream starts with, by which it is looked for behind junk.
    pub first_byte: u8,
    /// Reads the headers of the stream at this position, which is not 0 behind tags or junk.
    pub open: fn(&mut Context, u64) -> Result<Stream>,
}

const FORMATS: &[Format] = &[
    wav::FORMAT,
    wav::WAVE64,
    aiff::FORMAT,
    caf::FORMAT,
    au::FORMAT,
    au::DEC,
    au::LITTLE_ENDIAN,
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
            (context.leading_junk, context.part_start) = (position - tags_end, position);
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
    match search(&mut context.input, position, size.min(position + MAX_LEADING_JUNK))? {
        Some(Found::Foreign(_, kind)) => return Err(Error::unsupported(kind)),
        Some(Found::Stream(at)) => {
            if let Some(format) = format_at(&mut context.input, at)? {
                (context.leading_junk, context.part_start) = (at - tags_end, at);
                return (format.open)(context, at);
            }
        }
        None => {}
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

pub fn format_at(input: &mut Input, position: u64) -> Result<Option<&'static Format>> {
    let head = input.read(position, PROBE_BYTES)?;
    Ok(formats().find(|format| !head.is_empty() && (format.probe)(head)))
}

/// Passes over zeros, but not those that begin the size of an MP4's first box.
pub fn skip_padding(input: &mut Input, position: u64) -> Result<u64> {
    let end = input.skip_zeros(position, input.size().max(position))?;
    for at in end.saturating_sub(3).max(position)..end {
        if format_at(input, at)?.is_some() {
            return Ok(at);
        }
    }
    Ok(end)
}

/// What a search through junk comes upon, and where.
#[derive(Clone, Copy)]
pub enum Found {
    Stream(u64),
    /// Media of a kind that we do not read, by name.
    Foreign(u64, &'static str),
}

impl Found {
    pub fn position(self) -> u64 {
        let (Self::Stream(position) | Self::Foreign(position, _)) = self;
        position
    }
}

/// The first media that starts in `from..to`. Kinds that we do not read are looked for too, since
/// they may wrap headers or frames that would pass for a stream of ours.
pub fn search(input: &mut Input, from: u64, to: u64) -> Result<Option<Found>> {
    let mut may_start = [false; 256];
    formats().for_each(|format| may_start[usize::from(format.first_byte)] = true);
    for position in (from..to).step_by(PROBE_BYTES) {
        let bytes = input.read(position, 2 * PROBE_BYTES)?;
        let span = (to - position).min(PROBE_BYTES as u64) as usize;
        let stream = (0..span).filter(|&at| may_start[usize::from(bytes[at])]).find(|&at| {
            let head = &bytes[at..bytes.len().min(at + PROBE_BYTES)];
            formats().any(|format| format.first_byte == head[0] && (format.probe)(head))
        });
        if let Some((at, kind)) = foreign::find(bytes, stream.unwrap_or(span)) {
            return Ok(Some(Found::Foreign(position + at as u64, kind)));
        }
        if let Some(at) = stream {
            return Ok(Some(Found::Stream(position + at as u64)));
        }
    }
    Ok(None)
}
