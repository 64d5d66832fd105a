//! Scale factors, and the gain that they give each band.

use super::bands::{Band, Split};
use super::side_info::Granule;
use crate::bits::Bits;
use crate::codecs::mpeg::Header;

const MAX_BANDS: usize = 39;

/// What emphasis adds to the scale factors of the long bands from the twelfth on.
const EMPHASIS: [u8; 10] = [1, 1, 1, 1, 2, 2, 3, 3, 3, 2];

/// The widths of MPEG-1's lower and upper scale factors.
#[rustfmt::skip]
const MPEG1_WIDTHS: [[u32; 2]; 16] = [
    [0, 0], [0, 1], [0, 2], [0, 3], [3, 0], [1, 1], [1, 2], [1, 3],
    [2, 1], [2, 2], [2, 3], [3, 1], [3, 2], [3, 3], [4, 2], [4, 3],
];

/// Scale factors come in four groups. These are their sizes for a long, a short and a mixed split.
type Groups = [[u8; 4]; 3];

pub struct Scales {
    pub factors: [u8; MAX_BANDS],
    /// The largest value that each factor could have had.
    pub largest: [u8; MAX_BANDS],
    has_emphasis: bool,
}

impl Scales {
    pub fn new() -> Self {
        Self { factors: [0; _], largest: [0; _], has_emphasis: false }
    }

    /// `are_positions` is for the right channel of intensity stereo, whose factors place the sound.
    pub fn read(
        &mut self,
        bits: &mut Bits,
        header: &Header,
        granule: &Granule,
        are_positions: bool,
    ) {
        let (widths, groups) = match header.is_mpeg1 {
            true => {
                let [lower, upper] = MPEG1_WIDTHS[granule.compression as usize];
                ([lower, lower, upper, upper], [[6, 5, 5, 5], [9, 9, 9, 9], [8, 9, 9, 9]])
            }
            false if are_positions => position_layout(granule.compression / 2),
            false => mpeg2_layout(granule.compression),
        };
        self.has_emphasis = granule.has_emphasis || (!are_positions && granule.compression >= 500);
        let mut start = 0;
        for (group, (size, width)) in
            groups[granule.split as usize].into_iter().zip(widths).enumerate()
        {
            let range = start..start + usize::from(size);
            start = range.end;
            if granule.split != Split::Long || granule.reused & 8 >> group == 0 {
                self.largest[range.clone()].fill((1 << width) - 1);
                self.factors[range].fill_with(|| bits.read(width) as u8);
            }
        }
        self.factors[start..].fill(0);
    }

    /// Scales each band that `lines` reach into.
    pub fn apply(&self, granule: &Granule, bands: &[Band], lines: &mut [f32]) {
        const QUARTERS: [f32; 4] = [1.0, 1.189_207_1, std::f32::consts::SQRT_2, 1.681_792_9];
        let len = lines.len();
        for (index, band) in bands.iter().enumerate().take_while(|(_, band)| band.start < len) {
            let emphasis = match band.window {
                None if self.has_emphasis => {
                    EMPHASIS.get(index.wrapping_sub(11)).copied().unwrap_or(0)
                }
                _ => 0,
            };
            let factor = i32::from(self.factors[index] + emphasis)
                << (1 + u32::from(granule.has_coarse_scale));
            let window_gain = band.window.map_or(0, |window| 8 * granule.window_gains[window]);
            // In quarters of an octave, and never so low that the exponent would leave its field.
            let level = granule.global_gain - 210 - window_gain - factor;
            let gain = QUARTERS[(level & 3) as usize]
                * f32::from_bits(((127 + (level >> 2)) as u32) << 23);
            lines[band.start..band.end.min(len)].iter_mut().for_each(|line| *line *= gain);
        }
    }
}

/// ISO/IEC 13818-3, section 2.4.3.2.
fn mpeg2_layout(code: u32) -> ([u32; 4], Groups) {
    match code {
        ..400 => (digits(code, [5, 4, 4]), [[6, 5, 5, 5], [9, 9, 9, 9], [6, 9, 9, 9]]),
        400..500 => (digits(code - 400, [5, 4, 1]), [[6, 5, 7, 3], [9, 9, 12, 6], [6, 9, 12, 6]]),
        _ => (digits(code - 500, [3, 1, 1]), [[11, 10, 0, 0], [18, 18, 0, 0], [15, 18, 0, 0]]),
    }
}

fn position_layout(code: u32) -> ([u32; 4], Groups) {
    match code {
        ..180 => (digits(code, [6, 6, 1]), [[7, 7, 7, 0], [12, 12, 12, 0], [6, 15, 12, 0]]),
        180..244 => (digits(code - 180, [4, 4, 1]), [[6, 6, 6, 3], [12, 9, 9, 6], [6, 12, 9, 6]]),
        _ => (digits(code - 244, [3, 1, 1]), [[8, 8, 5, 0], [15, 12, 9, 0], [6, 18, 9, 0]]),
    }
}

/// The four digits of `code`, the last three of which have these bases.
fn digits(code: u32, [b, c, d]: [u32; 3]) -> [u32; 4] {
    [code / (b * c * d), code / (c * d) % b, code / d % c, code % d]
}
