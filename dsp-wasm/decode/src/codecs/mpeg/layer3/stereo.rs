//! Joint stereo: mid and side, and intensity.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use super::Channel;
use super::bands::Band;
use super::side_info::Granule;
use crate::codecs::mpeg::Header;

pub const INTENSITY: u32 = 1;
const MID_SIDE: u32 = 2;

/// Turns the two coded channels into left and right. `granule` and `bands` are the second's.
pub fn separate(
    header: &Header,
    granule: &Granule,
    bands: &[Band],
    [left, right]: &mut [Channel; 2],
) {
    let Some(mode) = header.joint_mode().filter(|&mode| mode != 0) else { return };
    let count = left.count.max(right.count);
    (left.count, right.count) = (count, count);
    if mode == MID_SIDE {
        return mid_side(&mut left.lines[..count], &mut right.lines[..count]);
    }
    // Intensity applies above the last band with any sound in the second channel, window by window.
    let mut starts = [0; 3];
    for (index, band) in bands.iter().enumerate() {
        if right.lines[band.start..band.end].iter().any(|&line| line != 0.0) {
            match band.window {
                Some(window) => starts[window] = index + 1,
                None => starts = [index + 1; 3],
            }
        }
    }
    let long_start = starts.into_iter().max().unwrap_or(0);
    for (index, band) in bands.iter().enumerate() {
        // The highest band has no scale factor, and takes that of the band below.
        let windows = if band.window.is_some() { 3 } else { 1 };
        let source = if index + windows >= bands.len() { index - windows } else { index };
        let (position, largest) = (right.scales.factors[source], right.scales.largest[source]);
        let gains = match index >= band.window.map_or(long_start, |window| starts[window]) {
            true if header.is_mpeg1 => mpeg1_gains(position),
            true => mpeg2_gains(position, largest, granule.compression & 1),
            false => None,
        };
        let (left, right) =
            (&mut left.lines[band.start..band.end], &mut right.lines[band.start..band.end]);
        match gains {
            Some([to_left, to_right]) => {
                left.iter_mut().zip(right).for_each(|(left, right)| {
                    (*left, *right) = (*left * to_left, *left * to_right)
                });
            }
            None if mode & MID_SIDE != 0 => mid_side(left, right),
            None => {}
        }
    }
}

fn mid_side(mid: &mut [f32], side: &mut [f32]) {
    for (mid, side) in mid.iter_mut().zip(side) {
        (*mid, *side) = ((*mid + *side) * FRAC_1_SQRT_2, (*mid - *side) * FRAC_1_SQRT_2);
    }
}

/// Position 7 turns intensity off for the band.
fn mpeg1_gains(position: u8) -> Option<[f32; 2]> {
    let (sin, cos) = (f32::from(position) * PI / 12.0).sin_cos();
    (position < 7).then_some([sin / (sin + cos), cos / (sin + cos)])
}

/// Here it is the largest position that turns it off.
fn mpeg2_gains(position: u8, largest: u8, scale: u32) -> Option<[f32; 2]> {
    let gain = (-0.25 * f32::from(position.div_ceil(2) << scale)).exp2();
    (position < largest || largest == 0).then_some(if position % 2 == 1 {
        [gain, 1.0]
    } else {
        [1.0, gain]
    })
}
