//! What a Layer III frame says of how each granule of each channel is coded.

use super::bands::{Bands, Split};
use crate::bits::Bits;
use crate::codecs::mpeg::Header;

#[derive(Clone, Copy, Default)]
pub struct Granule {
    /// Of the scale factors and the spectrum together.
    pub bits: usize,
    pub global_gain: i32,
    /// Stands for the widths of the scale factors.
    pub compression: u32,
    /// Which window the long transform has: 0 normal, 1 before short windows, 3 after them.
    pub window: usize,
    pub split: Split,
    /// Whether the lowest subbands keep the normal window.
    pub is_mixed: bool,
    /// The Huffman table and the last line of each of the three regions of pairs.
    pub regions: [(usize, usize); 3],
    pub window_gains: [i32; 3],
    pub has_emphasis: bool,
    pub has_coarse_scale: bool,
    pub has_plain_quads: bool,
    /// A bit for each group of scale factors that is taken over from the granule before.
    pub reused: u32,
}

pub struct SideInfo {
    /// How many bytes before this frame's own its data begins.
    pub reach: usize,
    /// By time, and then by channel.
    pub granules: [[Granule; 2]; 2],
}

impl SideInfo {
    pub fn parse(header: &Header, bytes: &[u8], bands: &Bands) -> Option<Self> {
        let mut bits = Bits::new(bytes);
        let mut granules = [[Granule::default(); 2]; 2];
        let reach = bits.read(8 + u32::from(header.is_mpeg1)) as usize;
        if header.is_mpeg1 {
            bits.skip(if header.channels == 1 { 5 } else { 3 });
            granules[1][..header.channels]
                .iter_mut()
                .for_each(|granule| granule.reused = bits.read(4));
        } else {
            bits.skip(header.channels);
        }
        for pair in &mut granules[..header.granules()] {
            for granule in &mut pair[..header.channels] {
                granule.read(&mut bits, header.is_mpeg1, bands)?;
            }
        }
        Some(Self { reach, granules })
    }
}

impl Granule {
    fn read(&mut self, bits: &mut Bits, is_mpeg1: bool, bands: &Bands) -> Option<()> {
        self.bits = bits.read(12) as usize;
        let paired_lines = Some(2 * bits.read(9) as usize).filter(|&lines| lines <= 576)?;
        self.global_gain = bits.read(8) as i32;
        self.compression = bits.read(if is_mpeg1 { 4 } else { 9 });
        let end_of = |split, band: usize| bands.of(split).get(band).map_or(576, |band| band.end);
        let (tables, ends);
        if bits.flag() {
            let kind = Some(bits.read(2) as usize).filter(|&kind| kind != 0)?;
            self.is_mixed = bits.flag();
            (self.window, self.split) = match (kind, self.is_mixed) {
                (2, false) => (0, Split::Short),
                (2, true) => (0, Split::Mixed),
                _ => (kind, Split::Long),
            };
            tables = [bits.read(5), bits.read(5), 0];
            self.window_gains.fill_with(|| bits.read(3) as i32);
            ends = [
                if kind == 2 { end_of(Split::Short, 8) } else { end_of(Split::Long, 7) },
                576,
                576,
            ];
        } else {
            tables = [bits.read(5), bits.read(5), bits.read(5)];
            let first = bits.read(4) as usize;
            ends = [
                end_of(Split::Long, first),
                end_of(Split::Long, first + 1 + bits.read(3) as usize),
                576,
            ];
        }
        self.regions =
            [0, 1, 2].map(|region| (tables[region] as usize, ends[region].min(paired_lines)));
        self.has_emphasis = is_mpeg1 && bits.flag();
        (self.has_coarse_scale, self.has_plain_quads) = (bits.flag(), bits.flag());
        Some(())
    }
}
