//! Four-bit ADPCM, for any number of channels. Every block stands alone.

use super::pcm::from_i16;
use super::{Codec, Decoded, Fault, Signal, Unit};
use crate::block::Block;
use crate::bytes::Bytes;
use crate::error::{Error, Result};

const IMA_STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66,
    73, 80, 88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449,
    494, 544, 598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272,
    2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493,
    10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
const IMA_INDEX_CHANGES: [isize; 8] = [-1, -1, -1, -1, 2, 4, 6, 8];
const MS_ADAPTATION: [i32; 16] =
    [230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230];
const MS_PREDICTORS: [[i32; 2]; 7] =
    [[256, 0], [512, -256], [0, 0], [192, 64], [240, 0], [460, -208], [392, -232]];

/// The bytes that QuickTime's IMA gives each channel in a block.
pub const QUICKTIME_BLOCK_BYTES: usize = 34;

#[derive(Clone, Copy)]
pub enum Variant {
    ImaWav,
    ImaQuickTime,
    Microsoft,
}

pub struct Adpcm {
    signal: Signal,
    variant: Variant,
    block_bytes: usize,
}

impl Adpcm {
    pub fn new(
        variant: Variant,
        sample_rate: u32,
        channels: usize,
        block_bytes: usize,
    ) -> Result<Self> {
        let name = match variant {
            Variant::ImaWav => "adpcm_ima_wav",
            Variant::ImaQuickTime => "adpcm_ima_qt",
            Variant::Microsoft => "adpcm_ms",
        };
        let signal = Signal::new(name, sample_rate, channels)?.with_bit_depth(4);
        let codec = Self { signal, variant, block_bytes };
        if codec.frames_in(block_bytes) == 0 {
            return Err(Error::corrupt("the ADPCM block size is too small to hold a sample"));
        }
        Ok(codec)
    }

    pub fn quicktime(sample_rate: u32, channels: usize) -> Result<Self> {
        Self::new(
            Variant::ImaQuickTime,
            sample_rate,
            channels,
            channels.saturating_mul(QUICKTIME_BLOCK_BYTES),
        )
    }

    /// The frames in a block of this size. The last block of a file may be short.
    fn frames_in(&self, bytes: usize) -> usize {
        let channels = self.signal.channels;
        match self.variant {
            Variant::ImaWav if channels == 1 => bytes.checked_sub(4).map_or(0, |data| 1 + 2 * data),
            Variant::ImaWav => {
                (bytes / (4 * channels)).checked_sub(1).map_or(0, |words| 1 + 8 * words)
            }
            Variant::ImaQuickTime => bytes / self.block_bytes * 64,
            Variant::Microsoft => {
                bytes.checked_sub(7 * channels).map_or(0, |data| 2 + 2 * data / channels)
            }
        }
    }

    fn decode_channel(&self, block: &[u8], channel: usize, plane: &mut Vec<f32>) -> Option<()> {
        let (channels, frames) = (self.signal.channels, self.frames_in(block.len()));
        match self.variant {
            _ if frames == 0 => {}
            Variant::ImaWav => {
                let mut header = Bytes::little_endian(&block[4 * channel..]);
                let mut ima = Ima::new(header.u16() as i16, header.u8().into())?;
                plane.push(from_i16(ima.sample));
                let words = block.chunks(4).skip(channels + channel).step_by(channels);
                plane.extend(
                    low_nibbles_first(words.flatten()).take(frames - 1).map(|n| ima.next(n)),
                );
            }
            Variant::ImaQuickTime => {
                let mut part = Bytes::new(&block[QUICKTIME_BLOCK_BYTES * channel..]);
                let header = part.u16();
                let mut ima = Ima::new((header & 0xff80) as i16, usize::from(header & 0x7f))?;
                plane.extend(low_nibbles_first(part.take(32).iter()).map(|n| ima.next(n)));
            }
            Variant::Microsoft => {
                let field = |n: usize| {
                    let at = channels + 2 * (n * channels + channel);
                    i16::from_le_bytes([block[at], block[at + 1]])
                };
                let weights = MS_PREDICTORS.get(usize::from(block[channel]))?;
                let (mut delta, mut last, mut before) = (i32::from(field(0)), field(1), field(2));
                plane.extend([from_i16(before), from_i16(last)]);
                plane.extend((0..frames - 2).map(|frame| {
                    let at = frame * channels + channel;
                    let nibble = block[7 * channels + at / 2] >> (4 - at % 2 * 4) & 15;
                    let predicted =
                        (i32::from(last) * weights[0] + i32::from(before) * weights[1]) >> 8;
                    let error = i32::from((nibble << 4) as i8 >> 4) * delta;
                    (before, last) = (last, saturate(predicted + error));
                    delta = ((MS_ADAPTATION[usize::from(nibble)] * delta) >> 8).clamp(16, 1 << 21);
                    from_i16(last)
                }));
            }
        }
        Some(())
    }
}

impl Codec for Adpcm {
    fn signal(&self) -> Signal {
        self.signal
    }

    fn measure(&mut self, packet: &[u8]) -> Option<u64> {
        Some(packet.chunks(self.block_bytes).map(|block| self.frames_in(block.len()) as u64).sum())
    }

    fn decode(&mut self, packet: &[u8], _index: u64, block: &mut Block) -> Decoded {
        let origin = block.frames();
        let (mut first_bad, mut has_good) = (None, false);
        for bytes in packet.chunks(self.block_bytes) {
            let start = block.frames();
            let mut planes = block.planes_mut().iter_mut().enumerate();
            if planes.all(|(channel, plane)| self.decode_channel(bytes, channel, plane).is_some()) {
                has_good = true;
            } else {
                first_bad.get_or_insert((start - origin) as u64);
                block.resize(start);
                block.resize(start + self.frames_in(bytes.len()));
            }
        }
        match first_bad {
            None => Ok(()),
            Some(frame) if has_good => Err(Fault::Patched(frame)),
            Some(_) => Err(Fault::Damaged),
        }
    }

    fn unit(&self) -> Option<Unit> {
        Some(Unit {
            bytes: self.block_bytes as u64,
            frames: self.frames_in(self.block_bytes) as u64,
        })
    }

    fn is_always_finite(&self) -> bool {
        true
    }
}

struct Ima {
    sample: i16,
    step_index: usize,
}

impl Ima {
    fn new(sample: i16, step_index: usize) -> Option<Self> {
        (step_index < IMA_STEPS.len()).then_some(Self { sample, step_index })
    }

    /// Sums shifted steps as the IMA recommendation does; a multiplication rounds otherwise.
    fn next(&mut self, nibble: u8) -> f32 {
        let step = IMA_STEPS[self.step_index];
        let bit = |n: u8| i32::from(nibble >> n & 1);
        let change = (step >> 3) + bit(0) * (step >> 2) + bit(1) * (step >> 1) + bit(2) * step;
        self.sample = saturate(i32::from(self.sample) + (1 - 2 * bit(3)) * change);
        let index =
            self.step_index.saturating_add_signed(IMA_INDEX_CHANGES[usize::from(nibble & 7)]);
        self.step_index = index.min(IMA_STEPS.len() - 1);
        from_i16(self.sample)
    }
}

fn low_nibbles_first<'a>(bytes: impl Iterator<Item = &'a u8>) -> impl Iterator<Item = u8> {
    bytes.flat_map(|byte| [byte & 15, byte >> 4])
}

fn saturate(sample: i32) -> i16 {
    sample.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}
