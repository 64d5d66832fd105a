//! The Xing and LAME tags: a first frame without sound, from which a decoder learns the length, the
//! encoder's delay and padding, and where to seek.

use crc::{CRC_16_ARC, Crc, Digest};

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_ARC);

/// Layer III bitrates in kbit/s by their index: in MPEG-1, and in MPEG-2 and 2.5.
const HIGH_BITRATES: [u32; 15] = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const LOW_BITRATES: [u32; 15] = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

const ENCODER: &[u8; 9] = b"LAME3.100";
const ENCODER_DELAY: u64 = 576;
const TAG_BYTES: usize = 120 + 36;
const HAS_FRAMES_BYTES_TABLE_QUALITY: u32 = 0b1111;
const MAX_SEEK_POINTS: usize = 1024;

pub struct Mp3Tag {
    sample_rate: u32,
    constant_bitrate: bool,
    /// The header of the first frame of sound.
    model: [u8; 4],
    /// The bytes of the header being read, and where in the stream it starts.
    header: Vec<u8>,
    next_frame: u64,
    frames: u64,
    bytes: u64,
    crc: Digest<'static, u16>,
    /// Where every `seek_stride`th frame starts.
    seek_points: Vec<u64>,
    seek_stride: u64,
}

impl Mp3Tag {
    pub fn new(sample_rate: u32, constant_bitrate: bool) -> Self {
        Self {
            sample_rate,
            constant_bitrate,
            model: [0; 4],
            header: Vec::new(),
            next_frame: 0,
            frames: 0,
            bytes: 0,
            crc: CRC.digest(),
            seek_points: Vec::new(),
            seek_stride: 1,
        }
    }

    /// Follows LAME's output, which may be cut anywhere.
    pub fn push(&mut self, bytes: &[u8]) {
        self.crc.update(bytes);
        let start = self.bytes;
        self.bytes += bytes.len() as u64;
        while let Some(&byte) =
            bytes.get((self.next_frame + self.header.len() as u64 - start) as usize)
        {
            self.header.push(byte);
            if let Ok(header) = self.header[..].try_into() {
                self.count_frame(header);
                self.header.clear();
            }
        }
    }

    /// The tag's frame, for `length` frames of audio that followed `lead` frames of added silence.
    /// It exists once a header has been seen, and its size never changes.
    pub fn frame(&self, lead: u64, length: u64) -> Option<Vec<u8>> {
        if self.frames == 0 {
            return None;
        }
        let mono = self.model[3] >> 6 == 0b11;
        let side_info = match (self.is_mpeg1(), mono) {
            (true, false) => 32,
            (true, true) | (false, false) => 17,
            (false, true) => 9,
        };
        // A constant bitrate is kept, unless its frames are too small to hold the tag.
        let model_index = self.model[2] >> 4;
        let lowest = if self.constant_bitrate { model_index } else { 1 };
        let index = (lowest..15).find(|&i| self.frame_bytes(i) >= 4 + side_info + TAG_BYTES)?;
        let size = self.frame_bytes(index);
        let file_bytes = u32::try_from(size as u64 + self.bytes).unwrap_or(0).to_be_bytes();

        let [sync, version, rate, mode] = self.model;
        let mut frame = vec![sync, version, index << 4 | rate & 0b1100, mode & 0b1100_1111];
        frame.resize(4 + side_info, 0);
        frame.extend(if self.constant_bitrate { b"Info" } else { b"Xing" });
        frame.extend(HAS_FRAMES_BYTES_TABLE_QUALITY.to_be_bytes());
        frame.extend((self.frames as u32).to_be_bytes());
        frame.extend(file_bytes);
        frame.extend((0..100).map(|percent| self.seek_entry(percent, size as u64)));
        frame.extend([0; 4]);

        let delay = ENCODER_DELAY + lead;
        let padding = (self.frames * self.frame_samples()).saturating_sub(delay + length);
        let (method, bitrate) =
            if self.constant_bitrate { (1, self.bitrate(model_index).min(255)) } else { (4, 0) };
        frame.extend(ENCODER);
        frame.push(method);
        // Low-pass, peak, two ReplayGain fields and flags: zero leaves each unstated.
        frame.extend([0; 10]);
        frame.push(bitrate as u8);
        frame.extend(&(delay << 12 | padding.min(0xfff)).to_be_bytes()[5..]);
        frame.extend([0; 4]);
        frame.extend(file_bytes);
        frame.extend(self.crc.clone().finalize().to_be_bytes());
        frame.extend(CRC.checksum(&frame).to_be_bytes());
        frame.resize(size, 0);
        Some(frame)
    }

    fn count_frame(&mut self, header: [u8; 4]) {
        assert!(header[0] == 0xff && header[1] >> 5 == 0b111, "lost the frames of the MP3 encoder");
        if self.frames == 0 {
            self.model = header;
        }
        if self.seek_points.len() == MAX_SEEK_POINTS {
            self.seek_points = self.seek_points.iter().copied().step_by(2).collect();
            self.seek_stride *= 2;
        }
        if self.frames.is_multiple_of(self.seek_stride) {
            self.seek_points.push(self.next_frame);
        }
        let padded = header[2] >> 1 & 1;
        self.next_frame += self.frame_bytes(header[2] >> 4) as u64 + u64::from(padded);
        self.frames += 1;
    }

    /// Where `percent` of the playing time falls, in 256ths of the file.
    fn seek_entry(&self, percent: u64, tag_bytes: u64) -> u8 {
        let offset = self.seek_points[(self.frames * percent / 100 / self.seek_stride) as usize];
        (256 * offset / (tag_bytes + self.bytes)) as u8
    }

    fn is_mpeg1(&self) -> bool {
        self.sample_rate >= 32000
    }

    fn frame_samples(&self) -> u64 {
        if self.is_mpeg1() { 1152 } else { 576 }
    }

    fn bitrate(&self, index: u8) -> u32 {
        (if self.is_mpeg1() { HIGH_BITRATES } else { LOW_BITRATES })[usize::from(index)]
    }

    fn frame_bytes(&self, index: u8) -> usize {
        (self.frame_samples() as u32 / 8 * 1000 * self.bitrate(index) / self.sample_rate) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn describes_a_stream_however_it_is_cut() {
        let mut frame = vec![0xff, 0xfb, 0x94, 0x00];
        frame.resize(384, 0xff);
        let stream = frame.repeat(3000);
        let tags = [1, 383, stream.len()].map(|size| {
            let mut tag = Mp3Tag::new(48000, true);
            stream.chunks(size).for_each(|bytes| tag.push(bytes));
            tag.frame(0, 3000 * 1152 - 576 - 1000).unwrap()
        });
        let [tag, ..] = &tags;
        assert!(tags.iter().all(|other| other == tag));
        assert_eq!(tag.len(), 384);
        assert_eq!(&tag[36..48], b"Info\0\0\0\x0f\0\0\x0b\xb8");
        assert_eq!([tag[52], tag[52 + 50], tag[52 + 99]], [0, 127, 253]);
        assert_eq!(tag[177..180], [0x24, 0x03, 0xe8]);
    }
}
