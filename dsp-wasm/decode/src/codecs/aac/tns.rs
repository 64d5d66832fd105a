//! Temporal noise shaping: all-pole filters that run along the spectrum.

use std::f32::consts::PI;
use std::ops::Range;

use super::SHORT_FRAMES;
use super::bands::Bands;
use super::spectrum::Windows;
use crate::bits::Bits;

const MAX_ORDER: usize = 12;

struct Filter {
    lines: Range<usize>,
    is_downward: bool,
    order: usize,
    taps: [f32; MAX_ORDER],
}

#[derive(Default)]
pub struct Tns(Vec<Filter>);

impl Tns {
    pub fn read(&mut self, bits: &mut Bits, windows: &Windows, bands: &Bands) -> Option<()> {
        self.0.clear();
        if !bits.flag() {
            return Some(());
        }
        let [count_bits, span_bits, order_bits] =
            if windows.is_short() { [1, 4, 3] } else { [2, 6, 5] };
        let reach = bands.shaped.min(windows.used_bands);
        for window in 0..windows.count() {
            let line = |band: usize| window * SHORT_FRAMES + bands.edges[band.min(reach)];
            let count = bits.read(count_bits);
            let resolution = if count > 0 { 3 + bits.read(1) } else { 0 };
            let mut top = bands.count();
            for _ in 0..count {
                let bottom = top.saturating_sub(bits.read(span_bits) as usize);
                let order = Some(bits.read(order_bits) as usize).filter(|&n| n <= MAX_ORDER)?;
                if order > 0 {
                    let is_downward = bits.flag();
                    let taps = read_taps(bits, order, resolution);
                    self.0.push(Filter {
                        lines: line(bottom)..line(top),
                        is_downward,
                        order,
                        taps,
                    });
                }
                top = bottom;
            }
        }
        Some(())
    }

    pub fn apply(&self, lines: &mut [f32]) {
        for filter in &self.0 {
            let lines = &mut lines[filter.lines.clone()];
            if filter.is_downward {
                lines.reverse();
            }
            for at in 1..lines.len() {
                let earlier = lines[..at].iter().rev().zip(&filter.taps[..filter.order]);
                lines[at] -= earlier.map(|(line, tap)| line * tap).sum::<f32>();
            }
            if filter.is_downward {
                lines.reverse();
            }
        }
    }
}

/// Reads reflection coefficients, and steps them up to the taps of a direct filter.
fn read_taps(bits: &mut Bits, order: usize, resolution: u32) -> [f32; MAX_ORDER] {
    let stored_bits = resolution - bits.read(1);
    let mut taps = [0.0; MAX_ORDER];
    for stage in 0..order {
        let code = bits.signed(stored_bits) as f32;
        let steps = (1 << resolution) as f32 + if code < 0.0 { 1.0 } else { -1.0 };
        let reflection = (code * PI / steps).sin();
        let before = taps;
        for n in 0..stage {
            taps[n] += reflection * before[stage - 1 - n];
        }
        taps[stage] = reflection;
    }
    taps
}
