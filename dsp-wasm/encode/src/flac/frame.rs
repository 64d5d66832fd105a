//! Frames: their headers, the coding of a stereo pair, and their checksums (RFC 9639, section 9).

use super::bits::BitWriter;
use super::subframe::SubframeWriter;
use super::{BLOCK_FRAMES, Format};
use crc::{CRC_8_SMBUS, CRC_16_UMTS, Crc, Table};

static HEADER_CRC: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
static FRAME_CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_UMTS);

const SYNC_FIXED_BLOCKS: u32 = 0xfff8;
/// The rates with a code of their own, from code 1.
const CODED_RATES: [u32; 11] =
    [88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];

/// The channel codes of a stereo pair.
#[derive(Clone, Copy)]
enum Stereo {
    LeftRight = 1,
    LeftSide = 8,
    SideRight = 9,
    MidSide = 10,
}

#[derive(Default)]
pub struct FrameWriter {
    writer: BitWriter,
    subframes: SubframeWriter,
}

impl FrameWriter {
    /// The bytes of one frame. The planes are left changed.
    pub fn write(&mut self, format: Format, number: u32, planes: &mut [Vec<i32>]) -> &[u8] {
        let (channel_code, side) = match planes {
            [left, right] => decorrelate(left, right),
            _ => (planes.len() as u32 - 1, None),
        };
        self.writer.clear();
        self.write_header(format, number, planes[0].len() as u32, channel_code);
        for (channel, plane) in planes.iter_mut().enumerate() {
            let depth = format.depth + u32::from(side == Some(channel));
            self.subframes.write(plane, depth, &mut self.writer);
        }
        let crc = FRAME_CRC.checksum(self.writer.aligned());
        self.writer.put(crc.into(), 16);
        self.writer.aligned()
    }

    fn write_header(&mut self, format: Format, number: u32, frames: u32, channel_code: u32) {
        let writer = &mut self.writer;
        // ffmpeg 5.1 drops frames of 10 bytes, as 8-bit mono silence would be with a coded size.
        let size_is_coded = frames == BLOCK_FRAMES as u32 && (format.depth, channel_code) != (8, 0);
        let (rate_code, rate, rate_width) = coded_rate(format.sample_rate);
        writer.put(SYNC_FIXED_BLOCKS, 16);
        writer.put(if size_is_coded { frames.ilog2() } else { 0b0111 }, 4);
        writer.put(rate_code, 4);
        writer.put(channel_code, 4);
        writer.put(if format.depth == 8 { 0b001 } else { format.depth / 4 }, 3);
        writer.put(0, 1);
        write_coded_number(number, writer);
        if !size_is_coded {
            writer.put(frames - 1, 16);
        }
        writer.put(rate, rate_width);
        let crc = HEADER_CRC.checksum(writer.aligned());
        writer.put(crc.into(), 8);
    }
}

/// A rate's code, and the value and width of the field that follows for an uncommon one.
fn coded_rate(rate: u32) -> (u32, u32, u32) {
    match CODED_RATES.iter().position(|&coded| coded == rate) {
        Some(index) => (index as u32 + 1, 0, 0),
        None if rate <= 0xffff => (0b1101, rate, 16),
        None if rate.is_multiple_of(10) && rate / 10 <= 0xffff => (0b1110, rate / 10, 16),
        None => (0, 0, 0),
    }
}

/// UTF-8's scheme, for any number of up to 31 bits.
fn write_coded_number(number: u32, writer: &mut BitWriter) {
    if number < 0x80 {
        return writer.put(number, 8);
    }
    let followers = (number.ilog2() - 1) / 5;
    writer.put(0xff80 >> followers & 0xff | number >> (6 * followers), 8);
    for follower in (0..followers).rev() {
        writer.put(0x80 | number >> (6 * follower) & 0x3f, 8);
    }
}

/// Rewrites a pair in the form that promises the fewest bits, judged by second differences.
/// Returns the channel code, and which channel now holds the side, which needs one bit more.
fn decorrelate(left: &mut [i32], right: &mut [i32]) -> (u32, Option<usize>) {
    let mut sums = [0u64; 4];
    for (l, r) in left.windows(3).zip(right.windows(3)) {
        let (l, r) = (l[0] - 2 * l[1] + l[2], r[0] - 2 * r[1] + r[2]);
        for (sum, value) in sums.iter_mut().zip([l, r, (l + r) >> 1, l - r]) {
            *sum += u64::from(value.unsigned_abs());
        }
    }
    // Bits go with the logarithm of a magnitude, so products compare as sums of bits do.
    let [l, r, mid, side] = sums.map(|sum| u128::from(sum + left.len() as u64 / 2));
    let costs = [
        (l * r, Stereo::LeftRight),
        (l * side, Stereo::LeftSide),
        (side * r, Stereo::SideRight),
        (mid * side, Stereo::MidSide),
    ];
    let stereo = costs.iter().min_by_key(|(cost, _)| cost).map_or(Stereo::LeftRight, |best| best.1);

    let pairs = left.iter_mut().zip(right);
    match stereo {
        Stereo::LeftRight => return (stereo as u32, None),
        Stereo::LeftSide => pairs.for_each(|(l, r)| *r = *l - *r),
        Stereo::SideRight => pairs.for_each(|(l, r)| *l -= *r),
        Stereo::MidSide => pairs.for_each(|(l, r)| (*l, *r) = ((*l + *r) >> 1, *l - *r)),
    }
    (stereo as u32, Some(if matches!(stereo, Stereo::SideRight) { 0 } else { 1 }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coded(number: u32) -> Vec<u8> {
        let mut writer = BitWriter::default();
        write_coded_number(number, &mut writer);
        writer.aligned().to_vec()
    }

    #[test]
    fn numbers_frames_as_utf8_does() {
        for letter in '\0'..=char::MAX {
            assert_eq!(coded(letter.into()), letter.to_string().as_bytes());
        }
        assert_eq!(coded(0x20_0000), [0xf8, 0x88, 0x80, 0x80, 0x80]);
        assert_eq!(coded(0x7fff_ffff), [0xfd, 0xbf, 0xbf, 0xbf, 0xbf, 0xbf]);
    }
}
