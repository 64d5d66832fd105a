//! Layer II frames whose bit rate the standard forbids for their channel mode.
//!
//! Encoders write them all the same (384 kbit/s mono is ffmpeg's default), and Symphonia refuses
//! them. The bit rate only picks the allocation table, so each has an allowed twin that decodes to
//! the same samples.

use super::Header;
use crate::bits::Bits;

const BITRATE_FIELD: u32 = 15 << 12;

pub fn is_forbidden(header: &Header) -> bool {
    header.layer == 2
        && match header.channels {
            1 => header.bitrate >= 224,
            _ => matches!(header.bitrate, 32 | 48 | 56 | 80),
        }
}

/// The allowed twin of `frame`, or `None` if no frame is large enough to hold it.
pub fn allowed_twin(header: &Header, frame: &[u8]) -> Option<Vec<u8>> {
    if header.channels == 1 {
        return as_first_of_two_channels(header, frame);
    }
    // 96 kbit/s has the table of the lower stereo rates, and MPEG-2 has one table for all.
    let index = if header.is_mpeg1 { 6 } else { 14 };
    let word = header.word & !BITRATE_FIELD | index << 12;
    let mut twin = [&word.to_be_bytes(), &frame[4..]].concat();
    twin.resize(Header::parse(&twin)?.frame_bytes(), 0);
    Some(twin)
}

/// Makes the largest frame there is, dual-channel at 32 kHz and 384 kbit/s, with no bits
/// allocated to its second channel.
fn as_first_of_two_channels(header: &Header, frame: &[u8]) -> Option<Vec<u8>> {
    const LARGEST: [u8; 4] = [0xff, 0xfd, 0xea, 0x80];
    // The table for 48 kHz is the first 27 subbands of the table for the other rates.
    let subbands = if header.sample_rate == 48_000 { 27 } else { 30 };
    let mut source = Bits::new(frame);
    source.skip(if header.has_crc() { 48 } else { 32 });

    let mut twin = LARGEST.to_vec();
    let (mut pending, mut pending_bits) = (0u32, 0);
    let mut write = |value: u32, width: u32| {
        (pending, pending_bits) = (pending << width | value, pending_bits + width);
        if pending_bits >= 8 {
            pending_bits -= 8;
            twin.push((pending >> pending_bits) as u8);
        }
    };
    for subband in 0..30 {
        let width = 2 + u32::from(subband < 23) + u32::from(subband < 11);
        write(if subband < subbands { source.read(width) } else { 0 }, width);
        write(0, width);
    }
    while !source.overrun() {
        write(source.read(8), 8);
    }
    let len = Header::parse(&LARGEST)?.frame_bytes();
    let fits = twin.iter().skip(len).all(|&byte| byte == 0);
    twin.resize(len, 0);
    fits.then_some(twin)
}
