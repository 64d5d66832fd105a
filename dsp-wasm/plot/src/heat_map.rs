//! Shrinks or stretches a matrix to pixels as its values stream by.

use crate::Extent;
use std::ops::Range;

/// How the floats of a matrix are to be read.
#[derive(Clone, Copy)]
pub enum Values {
    Real,
    /// Pairs of floats, of which the magnitude is taken.
    Complex,
    /// Minus infinity is silence here, and no fault.
    Decibels,
}

/// A matrix at the size of its picture. Every cell in view counts in at least one pixel.
pub struct HeatMap {
    values: Values,
    frames: usize,
    /// The frames in each column of pixels.
    columns: Vec<Range<usize>>,
    /// The matrix rows in each row of pixels, from the bottom.
    rows: Vec<Range<usize>>,
    pixels: Vec<Extent>,
    whole: Extent,
    /// The row and the frame of the next value.
    cursor: (usize, usize),
    line: Vec<Extent>,
}

impl HeatMap {
    /// `row_edges` are the edges of the pixel rows from the bottom, on a scale where matrix row `k`
    /// reaches from `k` to `k + 1`. The matrix must not be empty.
    pub fn new(values: Values, shape: [usize; 2], width: usize, row_edges: &[f64]) -> HeatMap {
        let [rows, frames] = shape;
        let column_edges: Vec<f64> =
            (0..=width).map(|edge| edge as f64 * frames as f64 / width as f64).collect();
        let rows = cells_between(row_edges, rows);
        HeatMap {
            values,
            frames,
            columns: cells_between(&column_edges, frames),
            pixels: vec![Extent::EMPTY; width * rows.len()],
            rows,
            whole: Extent::EMPTY,
            cursor: (0, 0),
            line: vec![Extent::EMPTY; width],
        }
    }

    /// Takes the next floats of the matrix, row after row, cut anywhere between two values.
    pub fn push(&mut self, floats: &[f32]) {
        let converted: Vec<f32> = match self.values {
            Values::Real => return self.push_real(floats),
            Values::Complex => {
                floats.as_chunks().0.iter().map(|[re, im]| (re * re + im * im).sqrt()).collect()
            }
            Values::Decibels => floats.iter().map(|db| db.clamp(f32::MIN, f32::INFINITY)).collect(),
        };
        self.push_real(&converted);
    }

    fn push_real(&mut self, mut values: &[f32]) {
        self.whole = self.whole.join(Extent::of(values));
        while !values.is_empty() {
            let (row, start) = self.cursor;
            let (piece, rest) = values.split_at(values.len().min(self.frames - start));
            let end = start + piece.len();
            for (extent, column) in self.line.iter_mut().zip(&self.columns) {
                let (from, to) = (column.start.max(start), column.end.min(end));
                if from < to {
                    *extent = extent.join(Extent::of(&piece[from - start..to - start]));
                }
            }
            self.cursor = (row, end);
            if end == self.frames {
                self.finish_row(row);
            }
            values = rest;
        }
    }

    fn finish_row(&mut self, row: usize) {
        let first = self.rows.partition_point(|rows| rows.end <= row);
        let last = self.rows.partition_point(|rows| rows.start <= row);
        for pixels in self.pixels.chunks_mut(self.line.len()).take(last).skip(first) {
            for (pixel, extent) in pixels.iter_mut().zip(&self.line) {
                *pixel = pixel.join(*extent);
            }
        }
        self.line.fill(Extent::EMPTY);
        self.cursor = (row + 1, 0);
    }

    /// The extent of all values so far, in view or not.
    pub fn extent(&self) -> Extent {
        self.whole
    }

    pub(crate) fn rows_from_top(&self) -> impl Iterator<Item = &[Extent]> {
        self.pixels.chunks(self.line.len()).rev()
    }
}

/// For each pixel, the cells whose centres lie in it, or if there are none, the cell it lies in.
fn cells_between(edges: &[f64], cells: usize) -> Vec<Range<usize>> {
    let centres_below = |edge: f64| (edge.round() as usize).min(cells);
    let mut ranges: Vec<Range<usize>> = edges
        .windows(2)
        .map(|pair| {
            let centres = centres_below(pair[0])..centres_below(pair[1]);
            let under = (pair[0].midpoint(pair[1]) as usize).min(cells - 1);
            if centres.is_empty() { under..under + 1 } else { centres }
        })
        .collect();
    // The outer bins of an STFT have their centres on the frame, where rounding may leave them out.
    let last = ranges.len() - 1;
    ranges[0].start = ranges[0].start.min(edges[0] as usize);
    ranges[last].end = ranges[last].end.max((edges[last + 1].ceil() as usize).min(cells));
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cell_is_shown_in_order_at_any_size() {
        for cells in 1..60 {
            for pixels in 1..60 {
                let edges: Vec<f64> = (0..=pixels)
                    .map(|edge| 0.5 + (edge as f64 / pixels as f64).powi(2) * (cells - 1) as f64)
                    .map(|edge| edge + if pixels % 2 == 0 { 1e-9 } else { -1e-9 })
                    .collect();
                let ranges = cells_between(&edges, cells);
                assert!((0..cells).all(|cell| ranges.iter().any(|range| range.contains(&cell))));
                assert!(ranges.is_sorted_by_key(|range| range.start));
                assert!(ranges.is_sorted_by_key(|range| range.end));
            }
        }
    }

    #[test]
    fn the_cuts_between_pushes_change_nothing() {
        let values: Vec<f32> = (0..24).map(|value| value as f32).collect();
        for cut in 1..=24 {
            let mut map = HeatMap::new(Values::Real, [4, 6], 2, &[0.0, 2.0, 4.0]);
            values.chunks(cut).for_each(|piece| map.push(piece));
            let pixels: Vec<_> = map.rows_from_top().flatten().map(|p| (p.low, p.high)).collect();
            assert_eq!(pixels, [(12.0, 20.0), (15.0, 23.0), (0.0, 8.0), (3.0, 11.0)]);
        }
    }
}
