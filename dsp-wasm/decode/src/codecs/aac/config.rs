//! The AudioSpecificConfig, with which containers describe MPEG-4 audio.

use super::layout::Layout;
use crate::bits::Bits;
use crate::error::{Error, Result};

pub const SAMPLE_RATES: [u32; 13] =
    [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];

pub const HE_AAC: &str = "HE-AAC (AAC with spectral band replication)";

const LOW_COMPLEXITY: u32 = 2;
const SBR: u32 = 5;
const EXTENSION_SYNC: u32 = 0x2b7;

/// The sample rate and the channels of AAC-LC, or the name of whatever else this is.
pub fn parse(config: &[u8]) -> Result<(u32, Layout)> {
    let invalid = || Error::corrupt("the AAC header is damaged");
    let mut bits = Bits::new(config);
    check_object_type(object_type(&mut bits))?;
    let sample_rate = match bits.read(4) {
        15 => bits.read(24),
        index => *SAMPLE_RATES.get(index as usize).ok_or_else(invalid)?,
    };
    let configuration = bits.read(4);
    if bits.flag() {
        return Err(Error::unsupported("AAC with 960 frames to a packet"));
    }
    let core_delay_bits = if bits.flag() { 14 } else { 0 };
    bits.skip(core_delay_bits + 1);
    let layout = match configuration {
        0 => Layout::read_program(&mut bits),
        _ => Layout::standard(configuration).ok_or_else(|| {
            Error::unsupported(format_args!("AAC with channel configuration {configuration}"))
        })?,
    };
    // Some writers set flags at the end and leave out the fields that those announce.
    if bits.overrun() && (configuration == 0 || config.len() < 2) {
        return Err(invalid());
    }
    if bits.read(11) == EXTENSION_SYNC && object_type(&mut bits) == SBR && bits.flag() {
        return Err(Error::unsupported(HE_AAC));
    }
    Ok((sample_rate, layout))
}

pub fn check_object_type(object_type: u32) -> Result<()> {
    let other = format!("MPEG-4 audio of object type {object_type}");
    Err(Error::unsupported(match object_type {
        LOW_COMPLEXITY => return Ok(()),
        0 => return Err(Error::corrupt("the AAC header is missing or damaged")),
        1 => "AAC Main",
        3 => "AAC SSR",
        4 => "AAC LTP",
        SBR => HE_AAC,
        23 => "AAC-LD",
        29 => "HE-AAC v2",
        36 => "MPEG-4 ALS",
        39 => "AAC-ELD",
        42 => "xHE-AAC (USAC)",
        _ => &other,
    }))
}

fn object_type(bits: &mut Bits) -> u32 {
    match bits.read(5) {
        31 => 32 + bits.read(6),
        short => short,
    }
}
