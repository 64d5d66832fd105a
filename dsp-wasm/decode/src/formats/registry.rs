//! Tells formats apart by their content.

use super::{Context, Stream};
use crate::containers;
use crate::error::{Code, Error, Result};
use crate::limits::MAX_LEADING_JUNK;
use crate::tags::id3v2;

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

const FORMATS: &[Format] = &[];

fn formats() -> impl Iterator<Item = &'static Format> {
    containers::FORMATS.iter().chain(FORMATS)
}

/// Opens the first stream from `position` on.
pub fn open(context: &mut Context, mut position: u64) -> Result<Stream> {
    while let Some(end) = id3v2::read(&mut context.input, position, &mut context.tags)? {
        position = end;
    }
    for at in position..context.input.size().min(position + MAX_LEADING_JUNK) {
        let head = context.input.read(at, PROBE_BYTES)?;
        let mut candidates =
            formats().filter(|format| at == position || format.first_byte == Some(head[0]));
        if let Some(format) = candidates.find(|format| (format.probe)(head)) {
            return (format.open)(context, at);
        }
    }
    Err(Error::new(Code::NotAudio, "this is not audio in any known format"))
}
