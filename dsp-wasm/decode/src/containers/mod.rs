//! The formats that can hold many codecs and tracks.

mod adts;
mod matroska;
mod mp4;
mod ogg;

use crate::formats::Format;

pub const FORMATS: &[Format] = &[ogg::FORMAT, mp4::FORMAT, matroska::FORMAT, adts::FORMAT];

/// How much of a packet any codec needs to measure it, unless it is made of units.
const MEASURED_BYTES: usize = 32;

/// `value * to / from`, to the nearest, and small enough to be added to without care.
fn rescale(value: u64, from: u64, to: u64) -> u64 {
    let scaled = (u128::from(value) * u128::from(to) + u128::from(from / 2)) / u128::from(from);
    scaled.min(1 << 56) as u64
}
