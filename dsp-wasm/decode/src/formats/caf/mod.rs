//! Apple's Core Audio Format.

mod table;

use self::table::Table;
use super::chunks::{BOUNDLESS, Chunk, Layout};
use super::extent::Claim;
use super::{Context, Format, Stream, mpeg, units};
use crate::bytes::Bytes;
use crate::codecs::Codec;
use crate::codecs::adpcm::{Adpcm, Variant};
use crate::codecs::flac::{Flac, MAX_HEADER_BYTES};
use crate::codecs::mpeg::Mpeg;
use crate::codecs::pcm::{Encoding, Pcm};
use crate::codecs::registry::{Description, from_four_cc};
use crate::error::{Error, Result};
use crate::limits::MAX_TAG_BYTES;
use crate::tags::text;

pub const FORMAT: Format =
    Format { probe: |head| head.starts_with(b"caff\0\x01"), first_byte: b'c', open };

const LAYOUT: Layout = Layout {
    big_endian: true,
    id_bytes: 4,
    size_bytes: 8,
    size_counts_header: false,
    alignment: 1,
};

/// The `desc` chunk. A packet's size or length is 0 where the packet table gives it.
#[derive(Clone, Copy)]
struct Header {
    sample_rate: u32,
    code: [u8; 4],
    flags: u32,
    packet_bytes: u32,
    packet_frames: u32,
    channels: usize,
    bits: u32,
}

fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let (mut header, mut data, mut table, mut cookie) = (None, None, None, Vec::new());
    let stop = LAYOUT.walk(context, start + 8, |Context { input, tags, .. }, chunk| {
        match &chunk.id {
            b"desc" => header = header.or(Header::parse(chunk.head(input, 32)?)),
            b"kuki" => cookie = chunk.head(input, 4096)?.to_vec(),
            b"pakt" => table = Some(*chunk),
            b"data" if data.is_none() => {
                chunk.len = chunk.len.max(4);
                data = Some(*chunk);
            }
            b"info" => {
                let list = Bytes::new(chunk.head(input, MAX_TAG_BYTES)?).skip(4).rest();
                let mut strings = list.split(|&byte| byte == 0).map(text);
                while let (Some(name), Some(value)) = (strings.next(), strings.next()) {
                    tags.add(&name, &value);
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    let header = header.ok_or_else(|| Error::corrupt("the CAF header has no format chunk"))?;
    let data: Chunk = match data {
        Some(data) => data,
        None if stop + 12 > context.input.size() => return Err(Error::no_samples()),
        None => return Err(Error::corrupt("the CAF file has no data chunk")),
    };
    // The data starts with a count of edits.
    let len = if data.len < BOUNDLESS { data.len - 4 } else { data.len };
    let claim = Claim { start: data.start + 4, len, chunks: Some((LAYOUT, stop)) };
    if header.code.starts_with(b".mp") && table.is_none() {
        let extent = claim.check(context, None)?;
        return mpeg::open_within("caf", context, claim.start..extent.end, &extent);
    }
    let codec = header.codec(&cookie, context.input.read(claim.start, MAX_HEADER_BYTES)?)?;
    if codec.unit().is_some() {
        let frames = table.map(|table| context.input.array(table.start + 8)).transpose()?;
        return units::open("caf", context, codec, claim, frames.map(u64::from_be_bytes));
    }
    let table = table.ok_or_else(|| {
        Error::corrupt(
            "the CAF file has no packet table, which its writer adds last; it was cut short",
        )
    })?;
    let extent = claim.check(context, None)?;
    let demuxer =
        Table::new(&mut context.input, table, header, codec.delay(), claim.start, extent)?;
    Ok(Stream::new("caf", demuxer, codec))
}

impl Header {
    fn parse(body: &[u8]) -> Option<Self> {
        let mut fields = Bytes::new(body.get(..32)?);
        Some(Self {
            sample_rate: f64::from_bits(fields.u64()).round() as u32,
            code: fields.array(),
            flags: fields.u32(),
            packet_bytes: fields.u32(),
            packet_frames: fields.u32(),
            channels: fields.u32() as usize,
            bits: fields.u32(),
        })
    }

    fn codec(&self, cookie: &[u8], first_bytes: &[u8]) -> Result<Box<dyn Codec>> {
        let Self { sample_rate, channels, bits, .. } = *self;
        let big_endian = self.flags & 2 == 0;
        let adpcm = |variant| {
            let block_bytes = self.packet_bytes.min(u16::MAX.into()) as usize;
            Ok(Box::new(Adpcm::new(variant, sample_rate, channels, block_bytes)?) as _)
        };
        let config = match &self.code {
            b"lpcm" => {
                let size = self.packet_bytes as usize / channels.max(1);
                let encoding = match self.flags & 1 {
                    0 => Encoding::Signed { size, big_endian },
                    _ => Encoding::Float { size, big_endian },
                };
                return Ok(Box::new(
                    Pcm::new(encoding, sample_rate, channels)?.with_valid_bits(bits),
                ));
            }
            b"ms\0\x02" => return adpcm(Variant::Microsoft),
            b"ms\0\x11" => return adpcm(Variant::ImaWav),
            b".mp1" | b".mp2" | b".mp3" => {
                return Ok(Box::new(Mpeg::new(first_bytes)?));
            }
            b"aac " => audio_specific_config(cookie).unwrap_or(cookie),
            // Apple's cookie has a layout of its own, and nothing in it that the decoder needs.
            b"opus" if !cookie.starts_with(b"OpusHead") => {
                &[b"OpusHead\x01".as_slice(), &[channels.min(255) as u8], &[0; 9]].concat()
            }
            b"flac" if cookie.is_empty() => {
                return Ok(Box::new(Flac::from_first_frame(first_bytes, sample_rate)?));
            }
            b"flac" => memchr::memmem::find(cookie, b"dfLa")
                .and_then(|at| cookie.get(at + 8..))
                .unwrap_or(cookie),
            _ => cookie,
        };
        from_four_cc(self.code, Description { sample_rate, channels, bits, big_endian, config })
    }
}

/// Digs through the MPEG-4 descriptors that wrap AAC's own header.
fn audio_specific_config(cookie: &[u8]) -> Option<&[u8]> {
    let mut fields = Bytes::new(cookie);
    let mut len = 0;
    for (tag, fixed_bytes) in [(3, 3), (4, 13), (5, 0)] {
        if fields.u8() != tag {
            return None;
        }
        len = table::read_number(|| Some(fields.u8()))?;
        fields.skip(fixed_bytes);
    }
    Some(fields.take(len as usize))
}
