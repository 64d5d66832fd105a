//! Apple Lossless.
//!
//! It has no checksum, so the one sign of damage is a packet that does not end where its samples
//! do. Symphonia's decoder does not look, and gives loud noise without a word.

use super::{Codec, Decoded, Fault, Signal};
use crate::bits::Bits;
use crate::block::Block;
use crate::bytes::Bytes;
use crate::error::{Error, Result};

const MAX_PACKET_FRAMES: usize = 1 << 16;

// The identifiers of elements.
const SINGLE: u32 = 0;
const PAIR: u32 = 1;
const BASS: u32 = 3;
const END: u32 = 7;

/// For each count of channels, where those of a packet go in WAV order.
const PLACES: [&[usize]; 8] = [
    &[0],
    &[0, 1],
    &[2, 0, 1],
    &[2, 0, 1, 3],
    &[2, 0, 1, 3, 4],
    &[2, 0, 1, 4, 5, 3],
    &[2, 0, 1, 4, 5, 6, 3],
    &[2, 6, 7, 0, 1, 4, 5, 3],
];

pub struct Alac {
    signal: Signal,
    depth: u32,
    packet_frames: usize,
    rice: Rice,
    samples: [Vec<i32>; 2],
}

impl Alac {
    /// `cookie` is the configuration, with or without the atom headers that wrap it.
    pub fn new(mut cookie: &[u8]) -> Result<Self> {
        while cookie.len() >= 12 && matches!(&cookie[4..8], b"frma" | b"alac") {
            cookie = &cookie[12..];
        }
        let mut fields = Bytes::new(cookie);
        let packet_frames = fields.u32() as usize;
        let [_, depth, pace, start, limit, channels] = fields.array().map(u32::from);
        let sample_rate = fields.skip(10).u32();
        let is_valid = (1..=MAX_PACKET_FRAMES).contains(&packet_frames)
            && matches!((depth, limit, channels), (16 | 20 | 24 | 32, ..32, 1..=8));
        if !is_valid || fields.overrun() {
            return Err(Error::corrupt("the ALAC header is damaged"));
        }
        let signal = Signal::new("alac", sample_rate, channels as usize)?.with_bit_depth(depth);
        // A writer that stores every packet raw may leave these at 0.
        let rice = Rice { pace, start, limit: limit.max(1) };
        Ok(Self { signal, depth, packet_frames, rice, samples: Default::default() })
    }

    /// An element's frames, its low bits that are stored as they are, and whether all bits are.
    fn read_header(&self, bits: &mut Bits) -> Option<(usize, u32, bool)> {
        let (unused, is_partial) = (bits.skip(4).read(12), bits.flag());
        let (low_bits, is_raw) = (8 * bits.read(2), bits.flag());
        let frames = if is_partial { bits.read(32) as usize } else { self.packet_frames };
        let is_valid = unused == 0 && (1..=self.packet_frames).contains(&frames);
        (is_valid && low_bits < self.depth).then_some((frames, low_bits, is_raw))
    }

    fn read_packet(&mut self, packet: &[u8], block: &mut Block) -> Option<()> {
        let frames = self.measure(packet)? as usize;
        let mut bits = Bits::new(packet);
        let mut places = PLACES[self.signal.channels - 1];
        let scale = 1.0 / (1u32 << (self.depth - 1)) as f32;
        while !places.is_empty() {
            let channels = match bits.read(3) {
                SINGLE | BASS => 1,
                PAIR => 2,
                _ => return None,
            };
            self.read_element(&mut bits, channels, frames)?;
            for (&place, samples) in places.split_off(..channels)?.iter().zip(&self.samples) {
                block.planes_mut()[place].extend(samples.iter().map(|&n| n as f32 * scale));
            }
        }
        let is_ended = bits.read(3) == END && !bits.overrun();
        let rest = &packet[packet.len() - bits.remaining() / 8..];
        (is_ended && rest.iter().all(|&byte| byte == 0)).then_some(())
    }

    fn read_element(&mut self, bits: &mut Bits, channels: usize, frames: usize) -> Option<()> {
        let (_, low_bits, is_raw) = self.read_header(bits).filter(|header| header.0 == frames)?;
        let planes = &mut self.samples[..channels];
        planes.iter_mut().for_each(|plane| plane.resize(frames, 0));
        if is_raw {
            for frame in 0..frames {
                planes.iter_mut().for_each(|plane| plane[frame] = bits.signed(self.depth) as i32);
            }
            return Some(());
        }
        let width = Some(self.depth - low_bits + channels as u32 - 1).filter(|&n| n <= 32)?;
        let (mix_shift, mix_weight) = (bits.read(8), bits.signed(8) as i32);
        let predictors: Vec<_> = (0..channels).map(|_| Predictor::read(bits)).collect();
        let mut low = bits.clone();
        bits.skip(frames * channels * low_bits as usize);
        for (plane, predictor) in planes.iter_mut().zip(predictors) {
            let rice = Rice { pace: self.rice.pace * predictor.pace_quarters / 4, ..self.rice };
            rice.read(bits, width, plane)?;
            predictor.restore(plane, width);
        }
        if let ([left, right], true) = (&mut *planes, mix_weight != 0) {
            for (left, right) in left.iter_mut().zip(right) {
                let difference = *right;
                *right =
                    left.wrapping_sub(difference.wrapping_mul(mix_weight).wrapping_shr(mix_shift));
                *left = right.wrapping_add(difference);
            }
        }
        for frame in 0..if low_bits > 0 { frames } else { 0 } {
            for plane in planes.iter_mut() {
                plane[frame] = plane[frame] << low_bits | low.read(low_bits) as i32;
            }
        }
        Some(())
    }
}

impl Codec for Alac {
    fn signal(&self) -> Signal {
        self.signal
    }

    fn measure(&mut self, packet: &[u8]) -> Option<u64> {
        self.read_header(Bits::new(packet).skip(3)).map(|header| header.0 as u64)
    }

    fn decode(&mut self, packet: &[u8], _index: u64, block: &mut Block) -> Decoded {
        self.read_packet(packet, block).ok_or(Fault::Damaged)
    }

    fn is_always_finite(&self) -> bool {
        true
    }
}

/// A Rice code whose parameter follows a running mean of the magnitudes.
#[derive(Clone, Copy)]
struct Rice {
    pace: u32,
    start: u32,
    limit: u32,
}

impl Rice {
    fn read(self, bits: &mut Bits, width: u32, mut errors: &mut [i32]) -> Option<()> {
        let (mut mean, mut follows_zeros) = (self.start, false);
        while let Some(error) = errors.split_off_first_mut() {
            let code = self.read_code(bits, ((mean >> 9) + 3).ilog2(), width);
            let folded = code.wrapping_add(follows_zeros.into());
            *error = (folded >> 1) as i32 ^ -((folded & 1) as i32);
            mean = match code {
                0x1_0000.. => 0xffff,
                _ => mean
                    .wrapping_add(folded * self.pace)
                    .wrapping_sub(mean.wrapping_mul(self.pace) >> 9),
            };
            follows_zeros = mean < 128 && !errors.is_empty();
            if follows_zeros {
                let zeros =
                    self.read_code(bits, mean.leading_zeros() - 24 + ((mean + 16) >> 6), 16);
                errors.split_off_mut(..zeros as usize)?.fill(0);
                (mean, follows_zeros) = (0, zeros < 0xffff);
            }
        }
        (!bits.overrun()).then_some(())
    }

    /// A multiple of `2^shift - 1` in unary and then the rest, or else `width` plain bits.
    #[inline(always)]
    fn read_code(self, bits: &mut Bits, shift: u32, width: u32) -> u32 {
        const ESCAPE: u32 = 9;
        let (word, shift) = (bits.peek_word(), shift.min(self.limit));
        let multiple = word.leading_ones();
        if multiple >= ESCAPE {
            return bits.skip(ESCAPE as usize).read(width);
        }
        let rest = (word << (multiple + 1) >> (64 - shift)) as u32;
        bits.skip((multiple + shift + u32::from(rest > 1)) as usize);
        (multiple << shift) - multiple + rest.saturating_sub(1)
    }
}

/// A linear predictor whose taps adapt to the signs of its errors.
struct Predictor {
    is_doubled: bool,
    shift: u32,
    pace_quarters: u32,
    /// For the oldest sample first.
    taps: Vec<i32>,
}

impl Predictor {
    /// This many taps stand for a plain difference.
    const DIFFERENCE: usize = 31;

    fn read(bits: &mut Bits) -> Self {
        let [mode, shift, pace_quarters, order] = [4, 4, 3, 5].map(|width| bits.read(width));
        let mut taps: Vec<_> = (0..order).map(|_| bits.signed(16) as i32).collect();
        taps.reverse();
        Self { is_doubled: mode != 0, shift, pace_quarters, taps }
    }

    /// Turns errors into samples.
    fn restore(mut self, samples: &mut [i32], width: u32) {
        let order = self.taps.len();
        if self.is_doubled {
            accumulate(samples, width);
        }
        let lead_in = if order == Self::DIFFERENCE { samples.len() } else { order + 1 };
        let lead_in = lead_in.min(samples.len());
        accumulate(&mut samples[..lead_in], width);
        // The usual orders get loops of a known length.
        match order {
            0 | Self::DIFFERENCE => {}
            4 => predict(samples, &mut self.taps[..4], self.shift, width),
            8 => predict(samples, &mut self.taps[..8], self.shift, width),
            _ => predict(samples, &mut self.taps, self.shift, width),
        }
    }
}

#[inline(always)]
fn predict(samples: &mut [i32], taps: &mut [i32], shift: u32, width: u32) {
    let order = taps.len();
    for start in 0..samples.len().saturating_sub(order + 1) {
        let [base, earlier @ .., sample] = &mut samples[start..][..order + 2] else { return };
        let terms =
            earlier.iter().zip(&*taps).map(|(n, &tap)| n.wrapping_sub(*base).wrapping_mul(tap));
        let guess = terms.fold(1 << shift >> 1, i32::wrapping_add) >> shift;
        let (mut error, sign) = (*sample, sample.signum());
        *sample = wrap(base.wrapping_add(guess).wrapping_add(error), width);
        for (weight, (tap, n)) in (1..).zip(taps.iter_mut().zip(&*earlier)) {
            if error.wrapping_mul(sign) <= 0 {
                break;
            }
            let step = base.wrapping_sub(*n);
            let direction = step.signum() * sign;
            *tap = (*tap - direction) as i16 as i32;
            error =
                error.wrapping_sub((step.wrapping_mul(direction) >> shift).wrapping_mul(weight));
        }
    }
}

fn accumulate(samples: &mut [i32], width: u32) {
    for at in 1..samples.len() {
        samples[at] = wrap(samples[at].wrapping_add(samples[at - 1]), width);
    }
}

/// The low `width` bits, as a signed number.
#[inline(always)]
fn wrap(value: i32, width: u32) -> i32 {
    value << (32 - width) >> (32 - width)
}
