//! Sun and NeXT audio.

use super::extent::Claim;
use super::{Context, Format, Stream, units};
use crate::bytes::Bytes;
use crate::codecs::pcm::{Encoding, Pcm};
use crate::error::{Error, Result};
use crate::limits::MAX_TAG_BYTES;
use crate::tags::text;

const HEADER_BYTES: u64 = 24;

/// The second and third are little-endian, from DEC and from others.
const MAGICS: [&[u8]; 3] = [b".snd\0", b"\0ds.", b"dns."];

pub const FORMAT: Format = Format {
    probe: |head| MAGICS.iter().any(|magic| head.starts_with(magic)) && head[4..].contains(&0),
    first_byte: None,
    open,
};

fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let header = context.input.read(start, HEADER_BYTES as usize)?;
    let big_endian = header.starts_with(b".snd");
    let mut fields = Bytes::with_order(header, big_endian);
    let (offset, len) = (u64::from(fields.skip(4).u32()), fields.u32().into());
    let (code, sample_rate, channels) = (fields.u32(), fields.u32(), fields.u32() as usize);
    if fields.overrun() || offset < HEADER_BYTES {
        return Err(Error::corrupt("the AU header is damaged"));
    }
    let encoding = match code {
        1 => Encoding::MuLaw,
        2..=5 => Encoding::Signed { size: code as usize - 1, big_endian },
        6 => Encoding::Float { size: 4, big_endian },
        7 => Encoding::Float { size: 8, big_endian },
        27 => Encoding::ALaw,
        23 => return Err(Error::unsupported("G.721 ADPCM")),
        24 => return Err(Error::unsupported("G.722 ADPCM")),
        25 | 26 => return Err(Error::unsupported("G.723 ADPCM")),
        _ => return Err(Error::unsupported(format_args!("AU with encoding {code}"))),
    };
    let codec = Box::new(Pcm::new(encoding, sample_rate, channels)?);
    let note_len = (offset - HEADER_BYTES).min(MAX_TAG_BYTES as u64) as usize;
    for line in text(context.input.read(start + HEADER_BYTES, note_len)?).lines() {
        let (name, value) = line.split_once('=').unwrap_or(("comment", line));
        context.tags.add(name, value);
    }
    units::open("au", context, codec, Claim { start: start + offset, len, chunks: None }, None)
}
