//! The nearest frames to each frame by cosine distance, with no frames-by-frames matrix.

use crate::Error;
use crate::lanes::{LANES, Lanes, all_finite};
use std::array::from_fn;

/// Similarities are computed for this many frames by this many, whose sums fit in registers.
const TILE: usize = 3;
/// Frames that stay in the second-level cache while all later ones pass by.
const BLOCK: usize = 16 * TILE;
/// Candidates on each side of the cut that are ranked again in double precision.
const DOUBTFUL: usize = 4;

/// A matrix of `[rows, frames]`, stored frame by frame.
pub struct Columns {
    frames: usize,
    /// The vectors in one frame.
    stride: usize,
    values: Vec<Lanes>,
    rows_filled: usize,
}

impl Columns {
    pub fn new(rows: usize, frames: usize) -> Columns {
        let stride = rows.div_ceil(LANES);
        let values = vec![Lanes::ZERO; frames.next_multiple_of(TILE) * stride];
        Columns { frames, stride, values, rows_filled: 0 }
    }

    pub fn push_rows(&mut self, rows: &[Vec<f32>]) -> Result<(), Error> {
        if !rows.iter().all(|row| all_finite(row)) {
            return Err("invalid_tensor: nnFilter cannot compare frames that hold NaN or \
                        infinity; replace such values first"
                .into());
        }
        for (frame, column) in self.values.chunks_mut(self.stride).take(self.frames).enumerate() {
            let column = &mut bytemuck::cast_slice_mut::<_, f32>(column)[self.rows_filled..];
            column.iter_mut().zip(rows).for_each(|(value, row)| *value = row[frame]);
        }
        self.rows_filled += rows.len();
        Ok(())
    }

    /// For each frame, the `count` nearest of those that are at least `width` frames away.
    pub fn nearest(&self, count: usize, width: usize) -> Vec<Vec<u32>> {
        let inverse_length = |frame| match self.exact_dot(frame, frame) {
            0.0 => 0.0,
            energy => energy.sqrt().recip(),
        };
        let scales: Vec<f64> = (0..self.frames).map(inverse_length).collect();
        let mut shortlists = vec![Shortlist::new(count + DOUBTFUL); self.frames];
        self.for_each_pair(width, |a, b, dot| {
            let cosine = (f64::from(dot) * scales[a] * scales[b]) as f32;
            shortlists[a].offer(cosine, b);
            shortlists[b].offer(cosine, a);
        });
        let choose = |(frame, shortlist): (usize, Shortlist)| {
            let mut ranked = shortlist.ranked();
            if ranked.len() > count {
                let remoteness = |&other: &u32| {
                    let cosine = self.exact_dot(frame, other as usize) * scales[other as usize];
                    (-cosine, other)
                };
                let doubtful = ranked.split_off(count.saturating_sub(DOUBTFUL));
                let mut doubtful: Vec<_> = doubtful.iter().map(remoteness).collect();
                doubtful.sort_by(|a, b| a.0.total_cmp(&b.0));
                ranked.extend(doubtful.iter().map(|&(_, other)| other));
                ranked.truncate(count);
            }
            ranked
        };
        shortlists.into_iter().enumerate().map(choose).collect()
    }

    /// Visits each pair of frames that are at least `width` apart once, with their dot product.
    fn for_each_pair(&self, width: usize, mut visit: impl FnMut(usize, usize, f32)) {
        for block in (0..self.frames).step_by(BLOCK) {
            for late in ((block + width) / TILE * TILE..self.frames).step_by(TILE) {
                for early in (block..(block + BLOCK).min(late + 1)).step_by(TILE) {
                    for (a, dots) in (early..).zip(self.dots(early, late)) {
                        for (b, dot) in (late..self.frames).zip(dots) {
                            if a + width <= b {
                                visit(a, b, dot);
                            }
                        }
                    }
                }
            }
        }
    }

    #[inline(never)]
    fn dots(&self, early: usize, late: usize) -> [[f32; TILE]; TILE] {
        let a: [&[Lanes]; TILE] = from_fn(|n| self.column(early + n));
        let b: [&[Lanes]; TILE] = from_fn(|n| self.column(late + n));
        let mut sums = [[Lanes::ZERO; TILE]; TILE];
        // Spectra are weakest at the top, and a sum that starts small rounds less.
        for index in (0..self.stride).rev() {
            for (sums, a) in sums.iter_mut().zip(a) {
                for (sum, b) in sums.iter_mut().zip(b) {
                    *sum += a[index] * b[index];
                }
            }
        }
        sums.map(|sums| sums.map(Lanes::reduce_add))
    }

    fn exact_dot(&self, a: usize, b: usize) -> f64 {
        let mut sums = [0.0; LANES];
        for (a, b) in self.column(a).iter().zip(self.column(b)) {
            for ((sum, &a), &b) in sums.iter_mut().zip(a.as_array()).zip(b.as_array()) {
                *sum += f64::from(a) * f64::from(b);
            }
        }
        sums.iter().sum()
    }

    #[inline(always)]
    fn column(&self, frame: usize) -> &[Lanes] {
        &self.values[frame * self.stride..][..self.stride]
    }
}

/// The most similar frames so far. It grows to twice its size and is then halved, which costs less
/// than a heap.
#[derive(Clone)]
struct Shortlist {
    size: usize,
    /// What a frame has to beat.
    bar: f32,
    entries: Vec<(f32, u32)>,
}

impl Shortlist {
    fn new(size: usize) -> Shortlist {
        Shortlist { size, bar: f32::NEG_INFINITY, entries: Vec::new() }
    }

    #[inline(always)]
    fn offer(&mut self, similarity: f32, frame: usize) {
        if similarity > self.bar {
            self.admit((similarity, frame as u32));
        }
    }

    fn admit(&mut self, entry: (f32, u32)) {
        self.entries.reserve_exact(2 * self.size - self.entries.len());
        self.entries.push(entry);
        if self.entries.len() == 2 * self.size {
            self.bar = self.entries.select_nth_unstable_by(self.size - 1, Self::order).1.0;
            self.entries.truncate(self.size);
        }
    }

    fn ranked(mut self) -> Vec<u32> {
        self.entries.sort_unstable_by(Self::order);
        self.entries.iter().take(self.size).map(|&(_, frame)| frame).collect()
    }

    fn order(a: &(f32, u32), b: &(f32, u32)) -> std::cmp::Ordering {
        b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
    }
}
