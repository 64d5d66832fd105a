//! Makes the codec that a sample description names.

use super::boxes::{Atom, Kind};
use crate::bytes::Bytes;
use crate::codecs::alac::Alac;
use crate::codecs::flac::Flac;
use crate::codecs::mpeg::Mpeg;
use crate::codecs::registry::{Description, from_four_cc};
use crate::codecs::{Codec, aac, opus};
use crate::error::{Error, Result};
use crate::input::Input;

/// A codec, unless it is MPEG audio, which only its first packet describes.
pub enum Described {
    Codec(Box<dyn Codec>),
    Mpeg,
}

impl Described {
    pub fn with_first_packet(self, packet: &[u8]) -> Result<Box<dyn Codec>> {
        match self {
            Self::Codec(codec) => Ok(codec),
            Self::Mpeg => Ok(Box::new(Mpeg::new(packet)?)),
        }
    }
}

/// Reads the description with this number, from 1.
pub fn read(input: &mut Input, stsd: Atom, number: u64, timescale: u64) -> Result<Described> {
    let is_iso_version_1 = stsd.fields(input)?.u8() == 1;
    let mut entries = stsd.after(8);
    let mut entry = entries.next_child(input)?;
    for _ in 1..number.min(256) {
        entry = entries.next_child(input)?;
    }
    let entry = entry.ok_or_else(|| Error::corrupt("the sound track does not name its codec"))?;
    let mut fields = entry.fields(input)?;
    let version = if is_iso_version_1 { 0 } else { fields.clone().skip(8).u16() };
    let mut code = entry.kind;
    let mut description = Description {
        channels: fields.skip(16).u16().into(),
        bits: fields.u16().into(),
        sample_rate: fields.skip(4).u32() >> 16,
        big_endian: true,
        config: &[],
    };
    if version == 2 {
        read_version_2(fields, &mut code, &mut description);
    } else if description.sample_rate <= 1
        || timescale > 0xffff && timescale % 0x1_0000 == description.sample_rate.into()
    {
        // The field is too narrow for a high rate.
        description.sample_rate = timescale as u32;
    }
    let children = entry.after([28, 44, 64].get(usize::from(version)).copied().unwrap_or(28));
    if matches!(&code, b"enca" | b"drms" | b"aavd") || children.find(input, &[b"sinf"])?.is_some() {
        return Err(Error::drm());
    }
    let codec: Box<dyn Codec> = match &code {
        b"mp4a" => return from_descriptors(setting(input, children, b"esds")?.skip(4).rest()),
        b".mp3" | b".mp2" | b".mp1" | b"ms\0U" | b"ms\0P" => return Ok(Described::Mpeg),
        b"alac" => Box::new(Alac::new(setting(input, children, b"alac")?.skip(4).rest())?),
        b"fLaC" => {
            Box::new(Flac::from_metadata(setting(input, children, b"dfLa")?.skip(4).rest())?)
        }
        b"Opus" => {
            opus::with_head(opus::Head::parse_mp4(setting(input, children, b"dOps")?.rest())?)?
        }
        _ => {
            description.big_endian &= setting(input, children, b"enda")?.u16() == 0;
            if let [_, _, _, _, flags, bits, ..] = *setting(input, children, b"pcmC")?.rest() {
                (description.big_endian, description.bits) = (flags & 1 == 0, bits.into());
            }
            if let rate @ 1.. = setting(input, children, b"srat")?.skip(4).u32() {
                description.sample_rate = rate;
            }
            from_four_cc(code, description)?
        }
    };
    Ok(Described::Codec(codec))
}

/// QuickTime's later description has wider fields, and flags for all kinds of PCM.
fn read_version_2(mut fields: Bytes, code: &mut Kind, description: &mut Description) {
    description.sample_rate = f64::from_bits(fields.skip(4).u64()).round() as u32;
    description.channels = fields.u32() as usize;
    description.bits = fields.skip(4).u32();
    let flags = fields.u32();
    if code == b"lpcm" {
        let (is_float, is_signed) = (flags & 1 != 0, flags & 4 != 0);
        description.big_endian = flags & 2 != 0;
        if is_float {
            *code = *b"fpcm";
        } else if !is_signed && description.bits == 8 {
            *code = *b"raw ";
        }
    }
}

/// A box within a description, which QuickTime wraps in one more.
fn setting<'a>(input: &'a mut Input, children: Atom, kind: &Kind) -> Result<Bytes<'a>> {
    match children.find(input, &[kind])? {
        Some(atom) => atom.fields(input),
        None => children.fields_of(input, &[b"wave", kind]),
    }
}

/// Reads the nested descriptors of ISO/IEC 14496-1.
fn from_descriptors(bytes: &[u8]) -> Result<Described> {
    let mut stream = descriptor(Bytes::new(bytes), 3);
    let flags = stream.skip(2).u8();
    stream.skip(if flags & 0x80 != 0 { 2 } else { 0 });
    let url_len = if flags & 0x40 != 0 { stream.u8().into() } else { 0 };
    stream.skip(url_len + if flags & 0x20 != 0 { 2 } else { 0 });
    let mut decoder = descriptor(stream, 4);
    let object_type = decoder.u8();
    let config = descriptor(decoder.skip(12).clone(), 5).rest();
    Err(match object_type {
        0x40 if is_mpeg_layer(config) => return Ok(Described::Mpeg),
        0x40 | 0x66..=0x68 => return aac::open(config).map(Described::Codec),
        0x69 | 0x6b => return Ok(Described::Mpeg),
        0 => Error::corrupt("the description of the sound track is damaged"),
        0xa5 => Error::unsupported("AC-3"),
        0xa6 => Error::unsupported("E-AC-3"),
        0xa9..=0xac => Error::unsupported("DTS"),
        0xdd => Error::unsupported("Vorbis in MP4"),
        0xe1 => Error::unsupported("QCELP"),
        _ => Error::unsupported(format_args!("the MP4 codec with object type {object_type:#04x}")),
    })
}

/// Whether an AudioSpecificConfig names one of the object types 32 to 34, the MPEG layers.
fn is_mpeg_layer(config: &[u8]) -> bool {
    matches!(config, [0xf8, 0..0x60, ..])
}

/// The body of the descriptor that comes next, or nothing if it has another tag.
fn descriptor(mut fields: Bytes, tag: u8) -> Bytes {
    let is_wanted = fields.u8() == tag;
    let mut len = 0;
    for _ in 0..4 {
        let byte = fields.u8();
        len = len << 7 | usize::from(byte & 0x7f);
        if byte < 0x80 {
            break;
        }
    }
    Bytes::new(fields.take(if is_wanted { len } else { 0 }))
}
