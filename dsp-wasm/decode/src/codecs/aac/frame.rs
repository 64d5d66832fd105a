//! Reads the elements of one packet into spectra.

use super::bands::Bands;
use super::layout::{Element, Kind, Layout};
use super::noise::Noise;
use super::spectrum::{INTENSITY, INTENSITY_INVERTED, MAX_BANDS, NOISE, Spectrum, Windows};
use crate::bits::Bits;

/// The standard's limit.
const MAX_CHANNELS: usize = 48;

// The identifiers of elements, besides those in `Kind`.
const DATA: u32 = 4;
const PROGRAM: u32 = 5;
const FILL: u32 = 6;
const END: u32 = 7;

pub struct Frame {
    bands: [Bands; 2],
    pub elements: Vec<Element>,
    /// Kept from packet to packet, so there may be more than the elements use.
    pub spectra: Vec<Spectrum>,
    pub program: Option<Layout>,
    /// Whether there is data for spectral band replication, the mark of HE-AAC.
    pub has_sbr: bool,
    /// Whether nothing but zeros follows the last element.
    pub fills_packet: bool,
}

impl Frame {
    pub fn new(sample_rate: u32) -> Self {
        Self {
            bands: Bands::at(sample_rate),
            elements: Vec::new(),
            spectra: Vec::new(),
            program: None,
            has_sbr: false,
            fills_packet: false,
        }
    }

    pub fn channels(&self) -> usize {
        self.elements.last().map_or(0, |last| last.first + last.kind.channels())
    }

    /// `None` if the packet is damaged.
    pub fn read(&mut self, packet: &[u8], noise: &mut Noise) -> Option<()> {
        let mut bits = Bits::new(packet);
        self.elements.clear();
        self.has_sbr = false;
        while !bits.overrun() {
            match bits.read(3) {
                END => break,
                DATA => skip_data(&mut bits),
                PROGRAM => self.program = Some(Layout::read_program(&mut bits)),
                FILL => self.has_sbr |= skip_fill(&mut bits) && !self.elements.is_empty(),
                id => {
                    let kinds = [Kind::Single, Kind::Pair, Kind::Bass];
                    let kind = kinds.into_iter().find(|&kind| kind as u32 == id)?;
                    self.read_element(kind, &mut bits, noise)?;
                }
            }
        }
        let rest = &packet[packet.len() - bits.remaining() / 8..];
        self.fills_packet = rest.iter().all(|&byte| byte == 0);
        (!bits.overrun() && !self.elements.is_empty()).then_some(())
    }

    fn read_element(&mut self, kind: Kind, bits: &mut Bits, noise: &mut Noise) -> Option<()> {
        let first = self.channels();
        self.elements.push(Element { kind, tag: bits.read(4), first });
        let end = Some(self.channels()).filter(|&end| end <= MAX_CHANNELS)?;
        self.spectra.resize_with(end.max(self.spectra.len()), Spectrum::new);
        let spectra = &mut self.spectra[first..end];
        let joint = match kind == Kind::Pair && bits.flag() {
            true => Some(Joint::read(bits, &self.bands)?),
            false => None,
        };
        for spectrum in spectra.iter_mut() {
            spectrum.read(bits, joint.as_ref().map(|joint| joint.windows), &self.bands, noise)?;
        }
        if let (Some(joint), [left, right]) = (joint, &mut *spectra) {
            joint.apply(left, right, &self.bands);
        }
        spectra.iter_mut().for_each(|spectrum| spectrum.tns.apply(&mut spectrum.lines));
        Some(())
    }
}

/// How a pair with common windows is coded jointly.
struct Joint {
    windows: Windows,
    is_mid_side: [bool; MAX_BANDS],
}

impl Joint {
    fn read(bits: &mut Bits, bands: &[Bands; 2]) -> Option<Self> {
        let windows = Windows::read(bits, bands)?;
        let mode = Some(bits.read(2)).filter(|&mode| mode < 3)?;
        let mut is_mid_side = [mode == 2; MAX_BANDS];
        if mode == 1 {
            is_mid_side[..windows.groups * windows.used_bands].fill_with(|| bits.flag());
        }
        Some(Self { windows, is_mid_side })
    }

    fn apply(&self, left: &mut Spectrum, right: &mut Spectrum, bands: &[Bands; 2]) {
        self.windows.each_band(self.windows.bands(bands), |band, range| {
            let pairs = left.lines[range.clone()].iter_mut().zip(&mut right.lines[range]);
            let (is_mid_side, gain) = (self.is_mid_side[band], right.gains[band]);
            let copy_gain = match (left.books[band], right.books[band]) {
                (_, book @ (INTENSITY | INTENSITY_INVERTED)) => {
                    if (book == INTENSITY) == is_mid_side { -gain } else { gain }
                }
                // Here the flag asks for the same noise in both channels.
                (NOISE, NOISE) if is_mid_side => gain / left.gains[band],
                (left, right) if is_mid_side && left.max(right) < NOISE => {
                    pairs.for_each(|(mid, side)| (*mid, *side) = (*mid + *side, *mid - *side));
                    return Some(());
                }
                _ => return Some(()),
            };
            pairs.for_each(|(left, right)| *right = *left * copy_gain);
            Some(())
        });
    }
}

fn skip_data(bits: &mut Bits) {
    let is_aligned = bits.skip(4).flag();
    let len = match bits.read(8) {
        255 => 255 + bits.read(8),
        len => len,
    };
    if is_aligned {
        bits.align();
    }
    bits.skip(8 * len as usize);
}

/// Tells whether the element held data for spectral band replication.
fn skip_fill(bits: &mut Bits) -> bool {
    let len = match bits.read(4) {
        15 => 14 + bits.read(8),
        len => len,
    };
    let is_sbr = len > 0 && matches!(bits.clone().read(4), 13 | 14);
    bits.skip(8 * len as usize);
    is_sbr
}
