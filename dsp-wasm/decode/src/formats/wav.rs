//! WAV in its kinds: RIFF, big-endian RIFX, and RF64, BW64 and Wave64 with their 64-bit sizes.

use super::chunks::{BOUNDLESS, Chunk, Layout};
use super::extent::{Claim, Fit, unwrapped};
use super::{Context, Format, Stream, foreign, mpeg, units};
use crate::bytes::Bytes;
use crate::codecs::Codec;
use crate::codecs::pcm::{Encoding, Pcm};
use crate::codecs::registry::WaveFormat;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::tags::id3v2;

pub const FORMAT: Format = Format {
    probe: |head| {
        matches!(head.first_chunk(), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
            && head.get(8..12) == Some(b"WAVE")
    },
    first_byte: b'R',
    open: |context, start| {
        let layout = Layout::iff(&context.input.array(start)? == b"RIFX");
        open("wav", context, layout, start + 12)
    },
};

pub const WAVE64: Format = Format {
    probe: |head| head.starts_with(b"riff\x2e\x91\xcf\x11"),
    first_byte: b'r',
    open: |context, start| {
        // Chunks are named by GUIDs, whose first four bytes spell the names that RIFF uses.
        let layout = Layout {
            big_endian: false,
            id_bytes: 16,
            size_bytes: 8,
            size_counts_header: true,
            alignment: 8,
        };
        open("w64", context, layout, start + 40)
    },
};

const INFO_NAMES: &[(&[u8; 4], &str)] = &[
    (b"INAM", "title"),
    (b"IART", "artist"),
    (b"IPRD", "album"),
    (b"IGNR", "genre"),
    (b"ICRD", "date"),
    (b"IPRT", "track"),
    (b"ITRK", "track"),
    (b"ICMT", "comment"),
    (b"ICOP", "copyright"),
    (b"ILNG", "language"),
    (b"ISFT", "encoder"),
];

fn open(
    name: &'static str,
    context: &mut Context,
    layout: Layout,
    first_chunk: u64,
) -> Result<Stream> {
    let (mut format, mut data, mut frames, mut long_len) = (None, None, None, None);
    let mut stop = layout.walk(context, first_chunk, |context, chunk| {
        let Context { input, tags, .. } = context;
        match &chunk.id {
            b"fmt " => format = format.or(Some(*chunk)),
            b"ds64" => long_len = Some(Bytes::little_endian(chunk.head(input, 16)?).skip(8).u64()),
            b"fact" => {
                frames =
                    Some(Bytes::with_order(chunk.head(input, 4)?, layout.big_endian).u32().into())
            }
            b"data" if data.is_none_or(|first: Chunk| first.len == 0) => {
                chunk.len = match long_len {
                    Some(len) if len > 0 || chunk.len == u32::MAX.into() => len.min(BOUNDLESS),
                    _ if layout.size_bytes == 4 => unwrapped(chunk.len, chunk.start, input.size()),
                    _ => chunk.len,
                };
                data = Some(*chunk);
            }
            b"LIST" if &input.array(chunk.start)? == b"INFO" => read_info(context, layout, chunk)?,
            b"bext" => tags.add_from("comment", input, chunk.start, chunk.len.min(256))?,
            b"id3 " | b"ID3 " => _ = id3v2::read(input, chunk.start, tags)?,
            _ => {}
        }
        Ok(())
    })?;
    let input = &mut context.input;
    if format.is_none() {
        format = layout.search(input, first_chunk, b"fmt ")?;
    }
    let format = format.ok_or_else(|| Error::corrupt("the WAV header has no format chunk"))?;
    let format = WaveFormat::parse(format.head(input, 40)?, layout.big_endian)?;
    if data.is_none() {
        data = layout.search(input, first_chunk, b"data")?;
        stop = data.map_or(Ok(stop), |data| layout.after(input, &data))?;
    }
    let data = match data {
        Some(data) => data,
        None if stop + 8 > input.size() => return Err(Error::no_samples()),
        None => return Err(Error::corrupt("the WAV file has no data chunk")),
    };
    let claim = Claim { start: data.start, len: data.len, chunks: Some((layout, stop)) };
    if format.is_mpeg() {
        let extent = claim.check(context, None)?;
        let end = if extent.fit == Fit::JunkFollows { context.content_end()? } else { extent.end };
        return mpeg::open_within(name, context, data.start..end, &extent);
    }
    let codec = choose_codec(input, &format, data.start)?;
    units::open(name, context, codec, claim, frames)
}

/// The header's codec, unless the first samples show that it misleads.
fn choose_codec(input: &mut Input, format: &WaveFormat, start: u64) -> Result<Box<dyn Codec>> {
    let codec = format.codec()?;
    let silence = input.skip_zeros(start, start + (1 << 20))? - start;
    let samples = input.read(start + silence / 4 * 4, 4096)?;
    if codec.signal().codec == "pcm_s16le"
        && let Some(kind) = foreign::disguised_as_pcm(samples)
    {
        return Err(Error::unsupported(kind));
    }
    let words = samples.as_chunks::<4>().0;
    if format.is_loosely_packed()
        && words.iter().any(|word| word[0] != 0)
        && words.iter().all(|word| matches!(word[3], 0 | 0xff))
    {
        let pcm = Pcm::new(Encoding::Low24, format.sample_rate, format.channels)?;
        return Ok(Box::new(pcm.with_valid_bits(24)));
    }
    Ok(codec)
}

fn read_info(context: &mut Context, layout: Layout, list: &Chunk) -> Result<()> {
    let Context { input, tags, .. } = context;
    let mut position = list.start + 4;
    while let Some(item) = layout.chunk_at(input, position)?.filter(|item| item.end() <= list.end())
    {
        if let Some((_, name)) = INFO_NAMES.iter().find(|entry| *entry.0 == item.id) {
            tags.add_from(name, input, item.start, item.len)?;
        }
        position = layout.after(input, &item)?;
    }
    Ok(())
}
