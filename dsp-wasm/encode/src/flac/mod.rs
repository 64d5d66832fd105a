//! A FLAC encoder (RFC 9639) with about the effort of `flac -5`. docs/encoders.md says why it is
//! not a library's.

mod bits;
mod frame;
mod lpc;
mod predictor;
mod rice;
mod subframe;

use bits::BitWriter;
use frame::FrameWriter;
use md5::{Digest, Md5};

const BLOCK_FRAMES: usize = 4096;
const LAST_BLOCK_IS_STREAMINFO: u32 = 0x80;
const STREAMINFO_BYTES: u32 = 34;

#[derive(Clone, Copy)]
struct Format {
    sample_rate: u32,
    depth: u32,
}

pub struct FlacEncoder {
    format: Format,
    /// Samples that do not fill a block yet, as the MD5 takes them: interleaved and signed.
    pending: Vec<u8>,
    planes: Vec<Vec<i32>>,
    writer: FrameWriter,
    md5: Md5,
    frames: u64,
    /// The sizes of the smallest and the largest FLAC frame.
    sizes: Option<(u32, u32)>,
}

impl FlacEncoder {
    /// Takes a rate below 2^20, up to 8 channels, and a depth of 8, 16 or 24 bits.
    pub fn new(sample_rate: u32, channels: usize, depth: u32) -> Self {
        assert!(sample_rate < 1 << 20 && (1..=8).contains(&channels));
        assert!(matches!(depth, 8 | 16 | 24));
        Self {
            format: Format { sample_rate, depth },
            pending: Vec::new(),
            planes: vec![Vec::new(); channels],
            writer: FrameWriter::default(),
            md5: Md5::new(),
            frames: 0,
            sizes: None,
        }
    }

    /// Takes samples as WAV stores them, and returns the FLAC frames that they complete.
    pub fn push(&mut self, pcm: &[u8]) -> Vec<u8> {
        let to_signed = if self.format.depth == 8 { 0x80 } else { 0 };
        self.pending.extend(pcm.iter().map(|byte| byte ^ to_signed));
        self.encode(self.pending.len() - self.pending.len() % self.block_bytes())
    }

    /// Returns the last, short frame.
    pub fn finish(&mut self) -> Vec<u8> {
        self.encode(self.pending.len())
    }

    /// The start of the file. Until a frame is written, it says that length and MD5 are unknown.
    pub fn header(&self) -> Vec<u8> {
        let (smallest, largest) = self.sizes.unwrap_or((0, 0));
        // Zero stands for a length that is unknown, or too great for the field.
        let frames = if self.frames < 1 << 36 { self.frames } else { 0 };
        let mut writer = BitWriter::default();
        for (value, width) in [
            (u32::from_be_bytes(*b"fLaC"), 32),
            (LAST_BLOCK_IS_STREAMINFO, 8),
            (STREAMINFO_BYTES, 24),
            (BLOCK_FRAMES as u32, 16),
            (BLOCK_FRAMES as u32, 16),
            (smallest, 24),
            (largest, 24),
            (self.format.sample_rate, 20),
            (self.planes.len() as u32 - 1, 3),
            (self.format.depth - 1, 5),
            ((frames >> 32) as u32, 4),
            (frames as u32, 32),
        ] {
            writer.put(value, width);
        }
        let md5 = if self.frames == 0 { [0; 16] } else { self.md5.clone().finalize().into() };
        [writer.aligned(), &md5].concat()
    }

    fn block_bytes(&self) -> usize {
        BLOCK_FRAMES * self.planes.len() * self.format.depth as usize / 8
    }

    fn encode(&mut self, bytes: usize) -> Vec<u8> {
        let mut output = Vec::with_capacity(bytes);
        self.md5.update(&self.pending[..bytes]);
        for block in self.pending[..bytes].chunks(self.block_bytes()) {
            match self.format.depth {
                8 => split(block, &mut self.planes, |[byte]| i32::from(byte as i8)),
                16 => split(block, &mut self.planes, |bytes| i16::from_le_bytes(bytes).into()),
                _ => split(block, &mut self.planes, |[a, b, c]| {
                    i32::from_le_bytes([0, a, b, c]) >> 8
                }),
            }
            let number = (self.frames / BLOCK_FRAMES as u64) as u32;
            self.frames += self.planes[0].len() as u64;
            let frame = self.writer.write(self.format, number, &mut self.planes);
            let size = frame.len() as u32;
            let (smallest, largest) = self.sizes.unwrap_or((size, size));
            self.sizes = Some((smallest.min(size), largest.max(size)));
            output.extend_from_slice(frame);
        }
        self.pending.drain(..bytes);
        output
    }
}

fn split<const N: usize>(block: &[u8], planes: &mut [Vec<i32>], read: impl Fn([u8; N]) -> i32) {
    let frames = block.as_chunks::<N>().0.chunks_exact(planes.len());
    for (channel, plane) in planes.iter_mut().enumerate() {
        plane.clear();
        plane.extend(frames.clone().map(|frame| read(frame[channel])));
    }
}
