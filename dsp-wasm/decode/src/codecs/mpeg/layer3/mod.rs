//! Layer III.

mod bands;
mod codes;
mod huffman;
mod hybrid;
mod scales;
mod side_info;
mod stereo;

use self::bands::Bands;
use self::hybrid::{Overlap, SIZE};
use self::scales::Scales;
use self::side_info::SideInfo;
use super::Header;
use super::synthesis::Slots;
use crate::bits::Bits;

/// The furthest that a frame's data can begin before the frame.
const MAX_REACH: usize = 511;

/// A granule's 576 lines, and room to read and write four at a time up to the last.
type Lines = [f32; 580];

struct Channel {
    scales: Scales,
    lines: Lines,
    /// How many of the lines may be other than zero.
    count: usize,
    overlap: Overlap,
}

pub struct Layer3 {
    bands: Bands,
    /// The data of the frames so far, as far back as the next may reach.
    reservoir: Vec<u8>,
    channels: [Channel; 2],
}

impl Layer3 {
    pub fn new(sample_rate: u32) -> Self {
        let channel = |_| Channel {
            scales: Scales::new(),
            lines: [0.0; _],
            count: 0,
            overlap: [[0.0; _]; _],
        };
        Self {
            bands: Bands::new(sample_rate),
            reservoir: Vec::new(),
            channels: [0, 1].map(channel),
        }
    }

    /// Forgets the sound so far.
    pub fn silence(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.overlap = [[0.0; _]; _]);
    }

    /// Forgets the data so far, because bytes are missing before the next frame.
    pub fn drop_reservoir(&mut self) {
        self.reservoir.clear();
    }

    /// Fills the slots of each channel from the bytes after the header and its checksum. A frame
    /// whose data lies in frames that we never saw, as at the start of a cut stream, is silent.
    pub fn decode(&mut self, header: &Header, body: &[u8], slots: &mut [Slots; 2]) -> Option<()> {
        let (side_info, data) = body.split_at_checked(header.side_info_bytes())?;
        self.reservoir.drain(..self.reservoir.len().saturating_sub(MAX_REACH));
        let held = self.reservoir.len();
        self.reservoir.extend_from_slice(data);
        let SideInfo { reach, granules } = SideInfo::parse(header, side_info, &self.bands)?;
        let mut position = held.checked_sub(reach).map(|start| 8 * start);
        let has_intensity = header.joint_mode().is_some_and(|mode| mode & stereo::INTENSITY != 0);

        for (time, pair) in granules.iter().enumerate().take(header.granules()) {
            let pair = &pair[..header.channels];
            for (index, (granule, channel)) in pair.iter().zip(&mut self.channels).enumerate() {
                channel.count = 0;
                if let Some(position) = &mut position {
                    let mut bits = Bits::new(&self.reservoir);
                    if bits.skip(*position).remaining() < granule.bits {
                        return None;
                    }
                    *position += granule.bits;
                    channel.scales.read(&mut bits, header, granule, has_intensity && index == 1);
                    if granule.bits > 0 {
                        channel.count =
                            huffman::read(&mut bits, *position, granule, &mut channel.lines)?;
                    }
                }
                let (lines, zeros) = channel.lines.split_at_mut(channel.count);
                channel.scales.apply(granule, self.bands.of(granule.split), lines);
                zeros.fill(0.0);
            }
            if let [_, second] = pair {
                stereo::separate(header, second, self.bands.of(second.split), &mut self.channels);
            }
            for ((granule, channel), slots) in pair.iter().zip(&mut self.channels).zip(&mut *slots)
            {
                let Channel { lines, count, overlap, .. } = channel;
                let slots = &mut slots.as_chunks_mut::<SIZE>().0[time];
                hybrid::run(granule, self.bands.of(granule.split), lines, *count, overlap, slots);
            }
        }
        Some(())
    }
}
