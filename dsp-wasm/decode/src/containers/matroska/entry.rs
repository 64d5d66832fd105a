//! Chooses the sound track, and makes its codec.

use super::block::{XIPH_LACING, unlace};
use super::ebml::Element;
use crate::bytes::printable;
use crate::codecs::alac::Alac;
use crate::codecs::flac::Flac;
use crate::codecs::mpeg::Mpeg;
use crate::codecs::pcm::{Encoding, Pcm};
use crate::codecs::registry::WaveFormat;
use crate::codecs::vorbis::Vorbis;
use crate::codecs::{Codec, aac, opus};
use crate::error::{Error, Result};
use crate::input::Input;

const TRACK_ENTRY: u32 = 0xae;
const NUMBER: u32 = 0xd7;
const UID: u32 = 0x73c5;
const TYPE: u32 = 0x83;
const IS_DEFAULT: u32 = 0x88;
const CODEC_ID: u32 = 0x86;
const CODEC_PRIVATE: u32 = 0x63a2;
const CODEC_DELAY: u32 = 0x56aa;
const AUDIO: u32 = 0xe1;
const SAMPLE_RATE: u32 = 0xb5;
const CHANNELS: u32 = 0x9f;
const BIT_DEPTH: u32 = 0x6264;
const ENCODING: [u32; 2] = [0x6d80, 0x6240];
const ENCRYPTION: u32 = 0x5035;
const COMPRESSION: u32 = 0x5034;
const ALGORITHM: u32 = 0x4254;
const STRIPPED_BYTES: u32 = 0x4255;

const SOUND: u64 = 2;
const HEADER_STRIPPING: u64 = 3;
const MAX_TRACKS: usize = 256;
const MAX_STRIPPED_BYTES: usize = 256;

const LACKING: &[(&str, &str)] = &[
    ("A_AC3", "AC-3"),
    ("A_EAC3", "E-AC-3"),
    ("A_DTS", "DTS"),
    ("A_TRUEHD", "TrueHD"),
    ("A_MLP", "MLP"),
    ("A_WAVPACK", "WavPack"),
    ("A_TTA", "True Audio (TTA)"),
    ("A_MPC", "Musepack"),
    ("A_REAL", "RealAudio"),
];

pub struct Entry {
    element: Element,
    pub number: u64,
    pub uid: Option<u64>,
    /// In nanoseconds.
    pub delay: u64,
    /// The bytes that every packet starts with, and that the file therefore leaves out.
    pub stripped: Vec<u8>,
}

impl Entry {
    /// The first sound track that is a default one, or else the first; and all tracks' numbers.
    pub fn choose(input: &mut Input, mut tracks: Element) -> Result<(Self, Vec<u64>)> {
        let (mut numbers, mut sounds) = (Vec::new(), Vec::new());
        while let Some(element) =
            tracks.next_of(input, TRACK_ENTRY)?.filter(|_| numbers.len() < MAX_TRACKS)
        {
            let number = element.unsigned(input, &[NUMBER])?.unwrap_or(0);
            numbers.push(number);
            if element.unsigned(input, &[TYPE])? == Some(SOUND) {
                sounds.push((element.unsigned(input, &[IS_DEFAULT])? == Some(0), number, element));
            }
        }
        let Some((_, number, element)) = sounds.into_iter().min_by_key(|sound| sound.0) else {
            let damaged = Error::corrupt("the list of tracks is damaged");
            return Err(if numbers.is_empty() { damaged } else { Error::no_track() });
        };
        let entry = Self {
            element,
            number,
            uid: element.unsigned(input, &[UID])?,
            delay: element.unsigned(input, &[CODEC_DELAY])?.unwrap_or(0),
            stripped: read_encoding(input, element)?,
        };
        Ok((entry, numbers))
    }

    pub fn codec(&self, input: &mut Input, first_packet: &[u8]) -> Result<Box<dyn Codec>> {
        let entry = self.element;
        let name = entry.text(input, &[CODEC_ID])?;
        let sample_rate =
            entry.float(input, &[AUDIO, SAMPLE_RATE])?.unwrap_or(8000.0).round() as u32;
        let channels =
            entry.unsigned(input, &[AUDIO, CHANNELS])?.unwrap_or(1).min(1 << 16) as usize;
        let bits = entry.unsigned(input, &[AUDIO, BIT_DEPTH])?.unwrap_or(16).min(1 << 16) as usize;
        let private = entry.bytes(input, &[CODEC_PRIVATE])?;
        let size = bits.div_ceil(8);
        let pcm = |encoding| Ok(Box::new(Pcm::new(encoding, sample_rate, channels)?) as _);
        match name.as_str() {
            "A_OPUS" => opus::open(private),
            "A_VORBIS" => match unlace(private, XIPH_LACING).as_deref() {
                Some([first, _, setup]) => {
                    Ok(Box::new(Vorbis::new(&private[first.clone()], &private[setup.clone()])?))
                }
                _ => Err(Error::corrupt("the Vorbis header is damaged")),
            },
            "A_FLAC" => Ok(Box::new(Flac::from_metadata(private)?)),
            "A_ALAC" => Ok(Box::new(Alac::new(private)?)),
            "A_MPEG/L1" | "A_MPEG/L2" | "A_MPEG/L3" => Ok(Box::new(Mpeg::new(first_packet)?)),
            "A_PCM/INT/LIT" | "A_PCM/INT/BIG" if size == 1 => pcm(Encoding::Unsigned8),
            "A_PCM/INT/LIT" => pcm(Encoding::Signed { size, big_endian: false }),
            "A_PCM/INT/BIG" => pcm(Encoding::Signed { size, big_endian: true }),
            "A_PCM/FLOAT/IEEE" => pcm(Encoding::Float { size, big_endian: false }),
            "A_MS/ACM" => match WaveFormat::parse(private, false)? {
                format if format.is_mpeg() => Ok(Box::new(Mpeg::new(first_packet)?)),
                format => format.codec(),
            },
            name if name.starts_with("A_AAC") && !private.is_empty() => aac::open(private),
            name if name.starts_with("A_AAC") => {
                // Old files have the profile in the name.
                let profiles = [("MAIN", 1), ("SSR", 3), ("LTP", 4), ("SBR", 5)];
                let profile = profiles.iter().find(|profile| name.ends_with(profile.0));
                let configuration = if channels == 8 { 7 } else { channels as u32 };
                aac::open_bare(
                    profile.map_or(2, |profile| profile.1),
                    sample_rate,
                    configuration,
                    first_packet,
                )
            }
            name => Err(match LACKING.iter().find(|entry| name.starts_with(entry.0)) {
                Some(entry) => Error::unsupported(entry.1),
                None => {
                    Error::unsupported(format_args!("the codec \"{}\"", printable(name.as_bytes())))
                }
            }),
        }
    }
}

/// Gives the bytes that are stripped from each packet, and refuses any other encoding.
fn read_encoding(input: &mut Input, entry: Element) -> Result<Vec<u8>> {
    let Some(encoding) = entry.find(input, &ENCODING)? else { return Ok(Vec::new()) };
    if encoding.find(input, &[ENCRYPTION])?.is_some() {
        return Err(Error::drm());
    }
    let algorithm = encoding.unsigned(input, &[COMPRESSION, ALGORITHM])?;
    let stripped = encoding.bytes(input, &[COMPRESSION, STRIPPED_BYTES])?;
    match algorithm == Some(HEADER_STRIPPING) && stripped.len() <= MAX_STRIPPED_BYTES {
        true => Ok(stripped.to_vec()),
        false => Err(Error::unsupported("a Matroska track with compressed packets")),
    }
}
