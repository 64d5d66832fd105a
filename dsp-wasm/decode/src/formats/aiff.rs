//! AIFF and AIFC.

use super::chunks::Layout;
use super::extent::{Claim, unwrapped};
use super::{Context, Format, Stream, units};
use crate::bytes::Bytes;
use crate::codecs::registry::{Description, from_four_cc};
use crate::error::{Error, Result};
use crate::tags::id3v2;

pub const FORMAT: Format = Format {
    probe: |head| head.starts_with(b"FORM") && matches!(head.get(8..12), Some(b"AIFF" | b"AIFC")),
    first_byte: b'F',
    open,
};

const LAYOUT: Layout = Layout::iff(true);

fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let is_compressed = &context.input.array(start + 8)? == b"AIFC";
    let (mut common, mut sound) = (None, None);
    let mut stop = LAYOUT.walk(context, start + 12, |Context { input, tags, .. }, chunk| {
        match &chunk.id {
            b"COMM" => common = common.or(Some(*chunk)),
            b"SSND" if sound.is_none() => {
                chunk.len = unwrapped(chunk.len, chunk.start, input.size()).max(8);
                sound = Some(*chunk);
            }
            b"NAME" => tags.add_from("title", input, chunk.start, chunk.len)?,
            b"AUTH" => tags.add_from("artist", input, chunk.start, chunk.len)?,
            b"(c) " => tags.add_from("copyright", input, chunk.start, chunk.len)?,
            b"ANNO" => tags.add_from("comment", input, chunk.start, chunk.len)?,
            b"ID3 " | b"id3 " => _ = id3v2::read(input, chunk.start, tags)?,
            _ => {}
        }
        Ok(())
    })?;
    let input = &mut context.input;
    if common.is_none() {
        common = LAYOUT.search(input, start, b"COMM")?;
    }
    let common = common.ok_or_else(|| Error::corrupt("the AIFF header has no format chunk"))?;
    let mut fields = Bytes::new(common.head(input, 22)?);
    let (channels, frames, bits) = (fields.u16().into(), fields.u32(), fields.u16().into());
    let sample_rate = extended_to_whole(fields.u16(), fields.u64());
    if fields.overrun() {
        return Err(Error::corrupt("the AIFF header is cut short"));
    }
    let code = if is_compressed && !fields.rest().is_empty() { fields.array() } else { *b"NONE" };
    let codec = from_four_cc(
        code,
        Description { sample_rate, channels, bits, big_endian: true, config: &[] },
    )?;

    if sound.is_none() {
        sound = LAYOUT.search(input, start, b"SSND")?;
        stop = sound.map_or(Ok(stop), |sound| LAYOUT.after(input, &sound))?;
    }
    let sound = match sound {
        Some(sound) => sound,
        None if stop + 8 > input.size() => return Err(Error::no_samples()),
        None => return Err(Error::corrupt("the AIFF file has no sound chunk")),
    };
    let skipped = 8 + u64::from(u32::from_be_bytes(input.array(sound.start)?));
    let (start, mut len) = (sound.start + skipped, sound.len.saturating_sub(skipped));
    // Writers that align to disk blocks pad the chunk, and only the frame count tells by how much.
    let block_bytes = u64::from(u32::from_be_bytes(input.array(sound.start + 4)?));
    let counted = codec.unit().map_or(0, |unit| unit.bytes * u64::from(frames));
    if counted > 0 && len.checked_sub(counted).is_some_and(|padding| padding < block_bytes) {
        len = counted;
    }
    let claim = Claim { start, len, chunks: Some((LAYOUT, stop)) };
    // For IMA, the count is one of blocks.
    units::open("aiff", context, codec, claim, (&code != b"ima4").then_some(frames.into()))
}

/// An 80-bit float, rounded. Old Macintosh rates, such as 22,254.54 Hz, are not whole.
fn extended_to_whole(sign_and_exponent: u16, mantissa: u64) -> u32 {
    if sign_and_exponent >> 15 == 1 {
        return 0;
    }
    (mantissa as f64 * 2f64.powi(i32::from(sign_and_exponent) - 16383 - 63)).round() as u32
}
