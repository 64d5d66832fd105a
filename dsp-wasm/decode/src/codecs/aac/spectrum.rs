//! One channel's spectrum in one packet.

use std::ops::Range;

use super::bands::Bands;
use super::huffman::TABLES;
use super::noise::Noise;
use super::tns::Tns;
use super::{FRAMES, SHORT_FRAMES};
use crate::bits::Bits;

/// Eight short windows of 15 bands each, which is more than a long window's 51.
pub const MAX_BANDS: usize = 8 * 15;

// The codebook numbers that stand for something other than coded lines.
const SILENT: u8 = 0;
const RESERVED: u8 = 12;
pub const NOISE: u8 = 13;
pub const INTENSITY_INVERTED: u8 = 14;
pub const INTENSITY: u8 = 15;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Sequence {
    #[default]
    Long,
    Start,
    Short,
    Stop,
}

#[derive(Clone, Copy, Default)]
pub struct Windows {
    pub sequence: Sequence,
    pub is_kaiser: bool,
    /// How many bands are coded in each window.
    pub used_bands: usize,
    /// The first window of each group that shares scale factors, and then the end of the last.
    group_edges: [usize; 9],
    pub groups: usize,
}

impl Windows {
    pub fn read(bits: &mut Bits, bands: &[Bands; 2]) -> Option<Self> {
        use Sequence::*;
        let mut is_invalid = bits.flag();
        let sequence = [Long, Start, Short, Stop][bits.read(2) as usize];
        let mut windows = Self { sequence, is_kaiser: bits.flag(), ..Self::default() };
        windows.used_bands = bits.read(if sequence == Short { 4 } else { 6 }) as usize;
        for next in 1..=windows.count() {
            if next == windows.count() || !bits.flag() {
                windows.groups += 1;
                windows.group_edges[windows.groups] = next;
            }
        }
        // A long window may ask for prediction, which is no part of this profile.
        is_invalid |= sequence != Short && bits.flag();
        (!is_invalid && windows.used_bands <= windows.bands(bands).count()).then_some(windows)
    }

    pub fn is_short(&self) -> bool {
        self.sequence == Sequence::Short
    }

    pub fn count(&self) -> usize {
        if self.is_short() { 8 } else { 1 }
    }

    pub fn bands<'a>(&self, bands: &'a [Bands; 2]) -> &'a Bands {
        &bands[usize::from(self.is_short())]
    }

    /// Visits each band of each window in coded order, with the number of its scale factor.
    #[inline(always)]
    pub fn each_band(
        &self,
        bands: &Bands,
        mut visit: impl FnMut(usize, Range<usize>) -> Option<()>,
    ) -> Option<()> {
        for (group, windows) in self.group_edges[..=self.groups].windows(2).enumerate() {
            for (band, edges) in bands.edges[..=self.used_bands].windows(2).enumerate() {
                for start in (windows[0]..windows[1]).map(|window| window * SHORT_FRAMES) {
                    visit(group * self.used_bands + band, start + edges[0]..start + edges[1])?;
                }
            }
        }
        Some(())
    }
}

pub struct Spectrum {
    pub windows: Windows,
    pub books: [u8; MAX_BANDS],
    pub gains: [f32; MAX_BANDS],
    pub lines: [f32; FRAMES],
    pub tns: Tns,
}

impl Spectrum {
    pub fn new() -> Self {
        let (windows, tns) = Default::default();
        Self { windows, books: [0; _], gains: [0.0; _], lines: [0.0; _], tns }
    }

    /// Reads an individual channel stream. `shared` are the windows of a pair that has them in common.
    pub fn read(
        &mut self,
        bits: &mut Bits,
        shared: Option<Windows>,
        bands: &[Bands; 2],
        noise: &mut Noise,
    ) -> Option<()> {
        let global_gain = bits.read(8) as i32;
        self.windows = shared.or_else(|| Windows::read(bits, bands))?;
        let bands = self.windows.bands(bands);
        self.read_books(bits)?;
        self.read_gains(bits, global_gain)?;
        let pulses = if bits.flag() { self.read_pulses(bits, bands)? } else { Vec::new() };
        self.tns.read(bits, &self.windows, bands)?;
        let has_gain_control = bits.flag();
        if has_gain_control {
            return None;
        }

        let tables = &*TABLES;
        let mut quantised = [0; FRAMES];
        self.windows.each_band(bands, |band, lines| match self.books[band] {
            SILENT | NOISE.. => Some(()),
            book => tables.read_band(book, bits, &mut quantised[lines]),
        })?;
        for (line, height) in pulses {
            let line = quantised.get_mut(line)?;
            *line += if *line > 0 { height } else { -height };
        }
        self.lines.fill(0.0);
        self.windows.each_band(bands, |band, range| {
            let (lines, gain) = (&mut self.lines[range.clone()], self.gains[band]);
            match self.books[band] {
                SILENT | INTENSITY | INTENSITY_INVERTED => {}
                NOISE => noise.fill(lines, gain),
                _ => (lines.iter_mut().zip(&quantised[range]))
                    .for_each(|(line, &value)| *line = tables.dequantise(value) * gain),
            }
            Some(())
        })
    }

    /// Reads the sections: runs of bands that share a codebook.
    fn read_books(&mut self, bits: &mut Bits) -> Option<()> {
        let Windows { groups, used_bands, .. } = self.windows;
        let width = if self.windows.is_short() { 3 } else { 5 };
        for group in 0..groups {
            let mut books = &mut self.books[group * used_bands..][..used_bands];
            while !books.is_empty() {
                let book = bits.read(4) as u8;
                loop {
                    let run = bits.read(width) as usize;
                    books.split_off_mut(..run)?.fill(book);
                    if run < (1 << width) - 1 {
                        break;
                    }
                }
                if book == RESERVED || bits.overrun() {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Lines, noise and intensity each have a running scale factor, in quarters of an octave.
    fn read_gains(&mut self, bits: &mut Bits, global_gain: i32) -> Option<()> {
        let tables = &*TABLES;
        let (mut scale, mut noise, mut intensity) = (global_gain, None, 0);
        let count = self.windows.groups * self.windows.used_bands;
        for (&book, gain) in self.books[..count].iter().zip(&mut self.gains) {
            let quarters = match book {
                SILENT => continue,
                NOISE => *noise.insert(match noise {
                    None => global_gain - 90 + bits.read(9) as i32 - 256,
                    Some(last) => last + tables.scale_step(bits),
                }),
                INTENSITY | INTENSITY_INVERTED => {
                    intensity -= tables.scale_step(bits);
                    intensity
                }
                _ => {
                    scale += tables.scale_step(bits);
                    Some(scale).filter(|scale| (0..256).contains(scale))? - 100
                }
            };
            *gain = quarter_octaves(quarters.clamp(-100, 155));
        }
        Some(())
    }

    /// Each pulse is a line, and what to add to its magnitude.
    fn read_pulses(&self, bits: &mut Bits, bands: &Bands) -> Option<Vec<(usize, i16)>> {
        let count = bits.read(2) + 1;
        let mut line = *bands.edges.get(bits.read(6) as usize)?;
        let pulses = (0..count).map(|_| {
            line += bits.read(5) as usize;
            (line, bits.read(4) as i16)
        });
        (!self.windows.is_short()).then(|| pulses.collect())
    }
}

/// 2 to the power of `quarters / 4`.
fn quarter_octaves(quarters: i32) -> f32 {
    const STEPS: [f32; 4] = [1.0, 1.189_207_1, std::f32::consts::SQRT_2, 1.681_792_9];
    STEPS[(quarters & 3) as usize] * f32::from_bits(((127 + (quarters >> 2)) as u32) << 23)
}
