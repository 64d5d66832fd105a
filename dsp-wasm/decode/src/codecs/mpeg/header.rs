//! The four bytes that start every MPEG audio frame.

use crate::bits::Bits;

/// In kbit/s, for indices 1 to 14.
const BITRATES: [[u16; 14]; 5] = [
    [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
    [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
    [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
    [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
    [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];

#[derive(Clone, Copy)]
pub struct Header {
    word: u32,
    pub layer: u8,
    /// False for MPEG-2 and 2.5, the extensions to lower sample rates.
    pub is_mpeg1: bool,
    pub sample_rate: u32,
    pub channels: usize,
    /// In kbit/s. 0 is the free format, whose frames do not state their length.
    pub bitrate: u32,
}

impl Header {
    #[inline]
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let word = u32::from_be_bytes(*bytes.first_chunk()?);
        let (version, layer) = (word >> 19 & 3, 4 - (word >> 17 & 3) as u8);
        if word >> 21 != 0x7ff || version == 1 || layer == 4 {
            return None;
        }
        let is_mpeg1 = version == 3;
        let base_rate = [44_100, 48_000, 32_000].get((word >> 10 & 3) as usize)?;
        let table = if is_mpeg1 { layer - 1 } else { 3 + u8::from(layer > 1) };
        let bitrate = match (word >> 12 & 15) as usize {
            0 => 0,
            index => *BITRATES[usize::from(table)].get(index - 1)?,
        };
        Some(Self {
            word,
            layer,
            is_mpeg1,
            sample_rate: base_rate >> (3 - version).min(2),
            channels: if word >> 6 & 3 == 3 { 1 } else { 2 },
            bitrate: bitrate.into(),
        })
    }

    pub fn frames(&self) -> u32 {
        match self.layer {
            1 => 384,
            3 if !self.is_mpeg1 => 576,
            _ => 1152,
        }
    }

    /// The length of the frame in bytes, this header included.
    pub fn frame_bytes(&self) -> usize {
        let slot = if self.layer == 1 { 4 } else { 1 };
        let slots = self.frames() * 125 * self.bitrate / slot / self.sample_rate;
        ((slots + (self.word >> 9 & 1)) * slot) as usize
    }

    /// The runs of 576 samples in a Layer III frame.
    pub fn granules(&self) -> usize {
        1 + usize::from(self.is_mpeg1)
    }

    /// The mode extension, in a frame of joint stereo.
    pub fn joint_mode(&self) -> Option<u32> {
        (self.word >> 6 & 3 == 1).then_some(self.word >> 4 & 3)
    }

    pub fn has_crc(&self) -> bool {
        self.word >> 16 & 1 == 0
    }

    /// The length of a Layer III frame's side information.
    pub fn side_info_bytes(&self) -> usize {
        match (self.is_mpeg1, self.channels) {
            (true, 2) => 32,
            (false, 1) => 9,
            _ => 17,
        }
    }

    /// Whether the frame's data begins in an earlier frame, as that of a stream's first cannot.
    pub fn reaches_back(&self, frame: &[u8]) -> bool {
        let mut bits = Bits::new(frame);
        bits.skip(if self.has_crc() { 48 } else { 32 });
        self.layer == 3 && bits.read(8 + u32::from(self.is_mpeg1)) > 0
    }

    pub fn codec(&self) -> &'static str {
        ["mp1", "mp2", "mp3"][usize::from(self.layer) - 1]
    }
}
