//! Planar floats to interleaved little-endian bytes.

#[derive(Clone, Copy)]
pub enum SampleFormat {
    U8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

impl SampleFormat {
    pub fn new(bits: u32, float: bool) -> Option<Self> {
        Some(match (bits, float) {
            (8, false) => Self::U8,
            (16, false) => Self::I16,
            (24, false) => Self::I24,
            (32, false) => Self::I32,
            (32, true) => Self::F32,
            (64, true) => Self::F64,
            _ => return None,
        })
    }
}

pub struct Interleaver {
    format: SampleFormat,
    bytes: Vec<u8>,
    clipped: u64,
    peak: f32,
}

impl Interleaver {
    pub fn new(format: SampleFormat) -> Self {
        Self { format, bytes: Vec::new(), clipped: 0, peak: 0.0 }
    }

    /// The bytes of one block. Integers are rounded to nearest, and clipped at full scale.
    pub fn push(&mut self, block: &[Vec<f32>]) -> &[u8] {
        match self.format {
            SampleFormat::U8 => self.integers(block, |x| [(quantize(x, 8) + 128) as u8]),
            SampleFormat::I16 => self.integers(block, |x| (quantize(x, 16) as i16).to_le_bytes()),
            SampleFormat::I24 => self.integers(block, |x| {
                let [low, middle, high, _] = quantize(x, 24).to_le_bytes();
                [low, middle, high]
            }),
            SampleFormat::I32 => self.integers(block, |x| quantize(x, 32).to_le_bytes()),
            SampleFormat::F32 => self.interleave(block, f32::to_le_bytes),
            SampleFormat::F64 => self.interleave(block, |x| f64::from(x).to_le_bytes()),
        }
        &self.bytes
    }

    /// How many samples were beyond ±1 in a format that cannot hold them.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    /// The largest magnitude among the clipped samples.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    fn integers<const N: usize>(&mut self, block: &[Vec<f32>], encode: impl Fn(f32) -> [u8; N]) {
        for plane in block {
            let clipped = plane.iter().filter(|sample| sample.abs() > 1.0).count();
            if clipped > 0 {
                self.clipped += clipped as u64;
                self.peak = plane.iter().fold(self.peak, |peak, sample| peak.max(sample.abs()));
            }
        }
        self.interleave(block, encode);
    }

    fn interleave<const N: usize>(&mut self, block: &[Vec<f32>], encode: impl Fn(f32) -> [u8; N]) {
        self.bytes.resize(block.len() * block[0].len() * N, 0);
        let (slots, _) = self.bytes.as_chunks_mut::<N>();
        if let [plane] = block {
            slots.iter_mut().zip(plane).for_each(|(slot, &sample)| *slot = encode(sample));
            return;
        }
        for (channel, plane) in block.iter().enumerate() {
            for (frame, &sample) in slots.chunks_exact_mut(block.len()).zip(plane) {
                frame[channel] = encode(sample);
            }
        }
    }
}

/// The inverse of a decoder's division by 2^(bits − 1), so that integer audio survives unchanged.
#[inline(always)]
pub fn quantize(sample: f32, bits: u32) -> i32 {
    let highest = i32::MAX >> (32 - bits);
    let scale = (1u32 << (bits - 1)) as f32;
    ((sample * scale).round_ties_even() as i32).clamp(-highest - 1, highest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clips_and_never_wraps() {
        let mut writer = Interleaver::new(SampleFormat::I16);
        let bytes = writer.push(&[vec![1.0, 1.5], vec![-1.0, f32::NEG_INFINITY]]);
        assert_eq!(bytes, [0xff, 0x7f, 0x00, 0x80, 0xff, 0x7f, 0x00, 0x80]);
        assert_eq!(writer.clipped(), 2);
    }

    #[test]
    fn returns_every_16_bit_value_unchanged() {
        for value in -32768..=32767 {
            assert_eq!(quantize(value as f32 / 32768.0, 16), value);
        }
    }
}
