//! The two systems of codec names that several formats share: Microsoft's format tags (WAV,
//! Wave64, Matroska) and Apple's four-character codes (AIFC, CAF, QuickTime).

use super::adpcm::{Adpcm, Variant};
use super::alac::Alac;
use super::flac::Flac;
use super::pcm::{Encoding, Pcm};
use super::{Codec, aac, opus};
use crate::bytes::{Bytes, printable};
use crate::error::{Error, Result};

const EXTENSIBLE: u16 = 0xfffe;

const LACKING_TAGS: &[(&str, &[u16])] = &[
    ("WMA", &[0x0a, 0x160, 0x161, 0x162, 0x163]),
    ("OKI ADPCM", &[0x10, 0x17]),
    ("G.723 ADPCM", &[0x14]),
    ("Yamaha ADPCM", &[0x20]),
    ("TrueSpeech", &[0x22]),
    ("GSM 6.10", &[0x31, 0x32]),
    ("NMS ADPCM", &[0x38]),
    ("G.721 ADPCM", &[0x40]),
    ("G.723.1", &[0x42, 0x111, 0xa100]),
    ("G.726 ADPCM", &[0x45, 0x64]),
    ("AMR", &[0x57, 0x58, 0x7361, 0x7362, 0x7a21, 0x7a22]),
    ("G.722 ADPCM", &[0x65, 0x28f]),
    ("G.729", &[0x83, 0x133, 0x2222]),
    ("AC-3", &[0x92, 0x2000]),
    ("AAC in a WAV header", &[0xff, 0x1600, 0x1602, 0x1610, 0x706d, 0xa106]),
    ("ATRAC", &[0x270]),
    ("DTS", &[0x08, 0x2001]),
    ("Vorbis in a WAV header", &[0x566f, 0x674f, 0x6750, 0x6751, 0x676f, 0x6770, 0x6771]),
    ("Speex", &[0xa109]),
    ("FLAC in a WAV header", &[0xf1ac]),
];

const LACKING_CODES: &[(&str, &[&[u8; 4]])] = &[
    ("AC-3", &[b"ac-3", b"sac3"]),
    ("E-AC-3", &[b"ec-3"]),
    ("AC-4", &[b"ac-4"]),
    ("AMR", &[b"samr"]),
    ("AMR-WB", &[b"sawb"]),
    ("DTS", &[b"dtsc", b"dtse", b"dtsh", b"dtsl"]),
    ("DWVW", &[b"dwvw"]),
    ("GSM 6.10", &[b"gsm ", b"agsm"]),
    ("HE-AAC", &[b"aach", b"aacp"]),
    ("iLBC", &[b"ilbc"]),
    ("MACE", &[b"mac3", b"mac6"]),
    ("QCELP", &[b"qclp", b"sqcp"]),
    ("QDesign Music", &[b"qdmc", b"qdm2"]),
    ("TrueHD", &[b"mlpa"]),
];

/// A `WAVEFORMATEX`, with the tag of an extensible one resolved.
pub struct WaveFormat {
    pub tag: u16,
    pub channels: usize,
    pub sample_rate: u32,
    block_bytes: usize,
    bits: u32,
    valid_bits: u32,
    big_endian: bool,
}

impl WaveFormat {
    pub fn parse(body: &[u8], big_endian: bool) -> Result<Self> {
        let mut fields = Bytes::with_order(body, big_endian);
        let (mut tag, channels, sample_rate) = (fields.u16(), fields.u16().into(), fields.u32());
        let block_bytes = fields.skip(4).u16().into();
        if fields.overrun() {
            return Err(Error::corrupt("the format header is cut short"));
        }
        let bits = fields.u16().into();
        let mut valid_bits = bits;
        if tag == EXTENSIBLE {
            valid_bits = fields.skip(2).u16().into();
            // The tag is one half of the GUID's first field; big-endian writers disagree on which.
            tag = (fields.skip(4).u16() | fields.u16()).max(u16::from(body.len() < 26));
        }
        Ok(Self { tag, channels, sample_rate, block_bytes, bits, valid_bits, big_endian })
    }

    /// MPEG audio has no codec here, because its frames state their own format.
    pub fn is_mpeg(&self) -> bool {
        matches!(self.tag, 0x50 | 0x55)
    }

    /// Whether 24 bits lie in 32 with no word on where. Writers use either end.
    pub fn is_loosely_packed(&self) -> bool {
        self.tag == 1 && self.bits == 24 && self.sample_bytes() == 4 && !self.big_endian
    }

    pub fn codec(&self) -> Result<Box<dyn Codec>> {
        let Self { sample_rate, channels, block_bytes, big_endian, .. } = *self;
        let adpcm = |variant| match self.bits {
            0 | 4 => Ok(Box::new(Adpcm::new(variant, sample_rate, channels, block_bytes)?) as _),
            bits => Err(Error::unsupported(format_args!("{bits}-bit ADPCM"))),
        };
        let size = self.sample_bytes();
        let encoding = match self.tag {
            1 if size == 1 => Encoding::Unsigned8,
            1 => Encoding::Signed { size, big_endian },
            3 => Encoding::Float { size, big_endian },
            6 => Encoding::ALaw,
            7 => Encoding::MuLaw,
            2 => return adpcm(Variant::Microsoft),
            0x11 => return adpcm(Variant::ImaWav),
            tag => {
                return Err(match LACKING_TAGS.iter().find(|entry| entry.1.contains(&tag)) {
                    Some((name, _)) => Error::unsupported(name),
                    None => {
                        Error::unsupported(format_args!("the codec with format tag {tag:#06x}"))
                    }
                });
            }
        };
        Ok(Box::new(Pcm::new(encoding, sample_rate, channels)?.with_valid_bits(self.valid_bits)))
    }

    /// Writers get the block size wrong more often than the bits, so it counts only where it can
    /// mean samples that are padded to a wider slot.
    fn sample_bytes(&self) -> usize {
        let packed = self.bits.div_ceil(8) as usize;
        let slot = self.block_bytes / self.channels.max(1);
        if packed == 0 || (packed == 3 && self.block_bytes == 4 * self.channels) {
            slot
        } else {
            packed
        }
    }
}

/// What a format states beside a four-character code.
#[derive(Clone, Copy)]
pub struct Description<'a> {
    pub sample_rate: u32,
    pub channels: usize,
    pub bits: u32,
    /// For the codes that do not state a byte order themselves, such as `in24` and `fl32`.
    pub big_endian: bool,
    /// The codec's own header, for those that have one.
    pub config: &'a [u8],
}

/// The codec that a four-character code names, in any letter case.
pub fn from_four_cc(code: [u8; 4], description: Description) -> Result<Box<dyn Codec>> {
    let Description { sample_rate, channels, bits, big_endian, config } = description;
    let size = bits.div_ceil(8) as usize;
    let lower = code.map(|byte| byte.to_ascii_lowercase());
    let encoding = match &lower {
        b"none" | b"twos" | b"lpcm" | b"ipcm" => Encoding::Signed { size, big_endian },
        b"sowt" => Encoding::Signed { size, big_endian: false },
        b"raw " => Encoding::Unsigned8,
        b"in24" => Encoding::Signed { size: 3, big_endian },
        b"in32" => Encoding::Signed { size: 4, big_endian },
        b"42ni" | b"42n1" => Encoding::Signed { size: 3, big_endian: false },
        b"23ni" => Encoding::Signed { size: 4, big_endian: false },
        b"fl32" => Encoding::Float { size: 4, big_endian },
        b"fl64" => Encoding::Float { size: 8, big_endian },
        b"fpcm" => Encoding::Float { size, big_endian },
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        b"ima4" => return Ok(Box::new(Adpcm::quicktime(sample_rate, channels)?)),
        b"alac" => return Ok(Box::new(Alac::new(config)?)),
        b"flac" => return Ok(Box::new(Flac::from_metadata(config)?)),
        b"aac " => return aac::open(config),
        b"opus" => return opus::open(config),
        _ => {
            return Err(match LACKING_CODES.iter().find(|entry| entry.1.contains(&&lower)) {
                Some((name, _)) => Error::unsupported(name),
                None => Error::unsupported(format_args!("the codec \"{}\"", printable(&code))),
            });
        }
    };
    let pcm = Pcm::new(encoding, sample_rate, channels)?;
    let is_sized_by_bits =
        matches!(encoding, Encoding::Signed { size: stored, .. } if stored == size);
    Ok(Box::new(if is_sized_by_bits { pcm.with_valid_bits(bits) } else { pcm }))
}
