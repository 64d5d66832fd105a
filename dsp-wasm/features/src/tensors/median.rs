//! Replaces each frame by the median of its neighbours, many rows at once.
//!
//! A sorting network makes the same comparisons whatever the values, so it suits SIMD.

use crate::lanes::{LANES, Lanes};
use std::array::from_fn;

/// One frame of the rows that are filtered together; it fills a cache line.
type Cell = [Lanes; 4];

pub struct MedianFilter {
    neighbours: Vec<Vec<u32>>,
    /// The network for the longest list of neighbours.
    network: Vec<(u32, u32)>,
    size: usize,
}

impl MedianFilter {
    /// The most rows that `apply` takes.
    pub const ROWS: usize = size_of::<Cell>() / size_of::<f32>();

    pub fn new(neighbours: Vec<Vec<u32>>) -> MedianFilter {
        let size = neighbours.iter().map(Vec::len).max().unwrap_or(0).max(1);
        MedianFilter { neighbours, network: median_network(size), size }
    }

    pub fn apply(&self, rows: &[Vec<f32>], output: &mut [Vec<f32>]) {
        let value = |row: usize, frame: usize| rows.get(row).map_or(0.0, |row| row[frame]);
        let cell = |frame| from_fn(|n| Lanes::from_array(from_fn(|l| value(n * LANES + l, frame))));
        let cells: Vec<Cell> = (0..self.neighbours.len()).map(cell).collect();
        let mut work = Vec::with_capacity(self.size);
        for (own, neighbours) in cells.iter().zip(&self.neighbours) {
            // A short list is filled evenly from both extremes, which leaves its middle in place.
            let (count, below) = (neighbours.len(), (self.size - neighbours.len()) / 2);
            work.clear();
            work.resize(below, [Lanes::splat(f32::NEG_INFINITY); 4]);
            work.extend(neighbours.iter().map(|&frame| cells[frame as usize]));
            work.resize(self.size, [Lanes::splat(f32::INFINITY); 4]);
            run(&self.network, &mut work);
            let median: Cell = match count {
                0 => *own,
                _ => from_fn(|n| {
                    (work[below + (count - 1) / 2][n] + work[below + count / 2][n]) * 0.5
                }),
            };
            for (out, &value) in output.iter_mut().zip(bytemuck::cast_slice::<_, f32>(&median)) {
                out.push(value);
            }
        }
    }
}

#[inline(never)]
fn run(network: &[(u32, u32)], cells: &mut [Cell]) {
    for &(low, high) in network {
        let (a, b) = (cells[low as usize], cells[high as usize]);
        cells[low as usize] = from_fn(|n| a[n].fast_min(b[n]));
        cells[high as usize] = from_fn(|n| a[n].fast_max(b[n]));
    }
}

/// Batcher's merge exchange, less the comparisons that the two middle places do not depend on.
fn median_network(size: usize) -> Vec<(u32, u32)> {
    let mut network = Vec::new();
    let top = size.next_power_of_two() / 2;
    let halvings = |from: usize| std::iter::successors(Some(from), |n| Some(n / 2));
    for bit in halvings(top).take_while(|&bit| bit > 0) {
        let merges = halvings(top).take_while(|&q| q > bit).map(|q| (q - bit, bit));
        for (distance, wanted) in std::iter::once((bit, 0)).chain(merges) {
            let lows = (0..size - distance).filter(|low| low & bit == wanted);
            network.extend(lows.map(|low| (low as u32, (low + distance) as u32)));
        }
    }
    let mut needed = vec![false; size];
    needed[(size / 2).saturating_sub(1)..=size / 2].fill(true);
    network.reverse();
    network.retain(|&(low, high)| {
        let matters = needed[low as usize] || needed[high as usize];
        (needed[low as usize], needed[high as usize]) = (matters, matters);
        matters
    });
    network.reverse();
    network
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_of_every_length_get_their_median() {
        for longest in 1..80 {
            let noise = |n: u32| ((n * longest) as f32 * 12.9898).sin();
            let row: Vec<f32> = (0..=longest).map(noise).collect();
            let filter = MedianFilter::new((0..=longest).map(|n| (0..n).collect()).collect());
            let mut output = [Vec::new()];
            filter.apply(std::slice::from_ref(&row), &mut output);
            assert_eq!(output[0][0], row[0]);
            for count in 1..row.len() {
                let mut sorted = row[..count].to_vec();
                sorted.sort_by(f32::total_cmp);
                assert_eq!(output[0][count], (sorted[(count - 1) / 2] + sorted[count / 2]) / 2.0);
            }
        }
    }
}
