//! Draws an envelope with a round pen. One method serves from a few points, which give a smooth
//! line, to millions, which give a filled band.

use crate::{Envelope, Extent};

/// The slices that a column of pixels is cut into, for anti-aliasing.
const SLICES: usize = 4;

/// One column of pixels.
pub struct Column {
    /// How much of each pixel the pen covers, from the top.
    pub coverage: Vec<f32>,
    /// Whether a value here is NaN or infinite.
    pub broken: bool,
}

/// The columns of a picture of `size` that shows values from `low` to `high`.
pub fn stroke(
    envelope: &Envelope,
    [width, height]: [usize; 2],
    [low, high]: [f64; 2],
    pen_width: f32,
) -> impl Iterator<Item = Column> {
    let slices = envelope.slices(width * SLICES);
    let radius = pen_width / 2.0;
    let reach = (radius * SLICES as f32) as usize;
    let row_of = move |value: f32| ((high - value as f64) / (high - low) * height as f64) as f32;

    (0..width).map(move |x| {
        let mut coverage = vec![0.0; height];
        let own = x * SLICES..(x + 1) * SLICES;
        for slice in own.clone() {
            let mut rows = Extent::EMPTY;
            let near = slices.iter().enumerate().take(slice + reach + 1);
            for (index, extent) in near.skip(slice.saturating_sub(reach)) {
                if !extent.is_empty() {
                    let distance = index.abs_diff(slice) as f32 / SLICES as f32;
                    let rise = (radius * radius - distance * distance).max(0.0).sqrt();
                    let (low, high) = (row_of(extent.high) - rise, row_of(extent.low) + rise);
                    rows = rows.join(Extent { low, high, broken: 0 });
                }
            }
            let touched = coverage.iter_mut().enumerate().take(rows.high.ceil() as usize);
            for (y, covered) in touched.skip(rows.low as usize) {
                *covered +=
                    (rows.high.min(y as f32 + 1.0) - rows.low.max(y as f32)) / SLICES as f32;
            }
        }
        Column { coverage, broken: slices[own].iter().any(|slice| slice.broken > 0) }
    })
}
