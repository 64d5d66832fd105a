//! Follows a signal of unknown length in bounded memory.

use crate::Extent;

/// The most buckets kept for each column of pixels; at least half as many are in use.
const BUCKETS_PER_PIXEL: usize = 16;

/// The extents of equal stretches of a signal. When they fill up, neighbours are joined.
pub struct Envelope {
    buckets: Vec<Extent>,
    capacity: usize,
    bucket_length: u64,
    length: u64,
}

impl Envelope {
    /// An envelope that is fine enough for `width` pixels.
    pub fn new(width: usize) -> Envelope {
        let capacity = width * BUCKETS_PER_PIXEL;
        Envelope { buckets: Vec::with_capacity(capacity), capacity, bucket_length: 1, length: 0 }
    }

    pub fn push(&mut self, mut values: &[f32]) {
        while !values.is_empty() {
            if self.length == self.capacity as u64 * self.bucket_length {
                self.halve();
            }
            let filled = self.length % self.bucket_length;
            if filled == 0 {
                self.buckets.push(Extent::EMPTY);
            }
            let room = (self.bucket_length - filled).min(values.len() as u64);
            let (piece, rest) = values.split_at(room as usize);
            let last = self.buckets.len() - 1;
            self.buckets[last] = self.buckets[last].join(Extent::of(piece));
            self.length += room;
            values = rest;
        }
    }

    fn halve(&mut self) {
        for index in 0..self.capacity / 2 {
            self.buckets[index] = self.buckets[2 * index].join(self.buckets[2 * index + 1]);
        }
        self.buckets.truncate(self.capacity / 2);
        self.bucket_length *= 2;
    }

    pub fn extent(&self) -> Extent {
        self.buckets.iter().copied().fold(Extent::EMPTY, Extent::join)
    }

    /// What a line through the values covers in each of `count` equal slices of its length.
    pub(crate) fn slices(&self, count: usize) -> Vec<Extent> {
        if self.buckets.is_empty() {
            return vec![Extent::EMPTY; count];
        }
        let step = self.length as f64 / self.bucket_length as f64 / count as f64;
        (0..count)
            .map(|slice| {
                let (from, to) = (slice as f64 * step, (slice + 1) as f64 * step);
                let end = if slice + 1 == count { self.buckets.len() } else { to.round() as usize };
                let inside = self.buckets[from.round() as usize..end].iter().copied();
                inside.fold(self.at(from).join(self.at(to)), Extent::join)
            })
            .collect()
    }

    /// The point of the line at `position`, where bucket `k` reaches from `k` to `k + 1`.
    fn at(&self, position: f64) -> Extent {
        let last = self.buckets.len() - 1;
        let position = (position - 0.5).clamp(0.0, last as f64);
        let before = self.buckets[position as usize];
        let after = self.buckets[(position as usize + 1).min(last)];
        let share = position.fract() as f32;
        let middle = |bucket: Extent| bucket.low.midpoint(bucket.high);
        let value = match before.is_empty() || after.is_empty() {
            true => middle(if share < 0.5 { before } else { after }),
            false => middle(before) * (1.0 - share) + middle(after) * share,
        };
        Extent::EMPTY.with(&value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_click_stays_in_its_place_at_any_length() {
        for length in (40..3000).step_by(37) {
            for place in [0, length / 3, length - 1] {
                let mut values = vec![0.0; length];
                values[place] = 1.0;
                let mut envelope = Envelope::new(10);
                values.chunks(53).for_each(|piece| envelope.push(piece));
                assert_eq!(envelope.buckets.capacity(), 10 * BUCKETS_PER_PIXEL);
                let found = envelope.slices(40).iter().position(|slice| slice.high == 1.0).unwrap();
                assert!(found.abs_diff(place * 40 / length) <= 1, "{place} of {length}: {found}");
            }
        }
    }
}
