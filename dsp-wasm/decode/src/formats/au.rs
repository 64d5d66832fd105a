//! Sun and NeXT audio.

use super::extent::Claim;
use super::{Context, Format, Stream, units};
use crate::bytes::Bytes;
use crate::codecs::pcm::{Encoding, Pcm};
use crate::error::{Error, Result};
use crate::limits::MAX_TAG_BYTES;
use crate::tags::text;

const HEADER_BYTES: u64 = 24;

pub const FORMAT: Format = Format { probe: |head| probe(head, b".snd\0"), first_byte: b'.', open };
/// Little-endian, as is the next.
pub const DEC: Format = Format { probe: |head| probe(head, b"\0ds."), first_byte: 0, open };
pub const LITTLE_ENDIAN: Format =
    Format { probe: |head| probe(head, b"dns."), first_byte: b'd', open };

/// The magic number is short, so the encoding and the channels must be small numbers too.
fn probe(head: &[u8], magic: &[u8]) -> bool {
    let is_small = |at: usize| head.iter().skip(at).take(4).filter(|&&byte| byte != 0).count() < 2;
    head.starts_with(magic) && head[4..].contains(&0) && is_small(12) && is_small(20)
}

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
