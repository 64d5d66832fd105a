//! What a pixel remembers of the values that fall in it.

/// The least and the greatest of some values. Unlike a mean, it keeps a transient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub low: f32,
    pub high: f32,
    /// How many of the values were NaN or infinite. `low` and `high` leave those out.
    pub broken: u32,
}

/// An integer that sorts as the float does, with NaN beyond the infinities. Comparing floats takes
/// a branch in WebAssembly, which noise makes the processor guess wrong half the time.
fn rank(value: f32) -> i32 {
    flip_negative(value.to_bits() as i32)
}

fn unrank(rank: i32) -> f32 {
    f32::from_bits(flip_negative(rank) as u32)
}

fn flip_negative(bits: i32) -> i32 {
    bits ^ ((bits >> 31) & i32::MAX)
}

impl Extent {
    pub const EMPTY: Extent = Extent { low: f32::INFINITY, high: f32::NEG_INFINITY, broken: 0 };

    #[inline]
    pub fn of(values: &[f32]) -> Extent {
        let ranks = values.iter().map(|&value| rank(value));
        let (low, high) =
            ranks.fold((i32::MAX, i32::MIN), |(low, high), rank| (low.min(rank), high.max(rank)));
        let (low, high) = (unrank(low), unrank(high));
        if low.is_finite() && high.is_finite() {
            return Extent { low, high, broken: 0 };
        }
        values.iter().fold(Extent::EMPTY, Extent::with)
    }

    pub fn with(self, &value: &f32) -> Extent {
        self.join(match value.is_finite() {
            true => Extent { low: value, high: value, broken: 0 },
            false => Extent { broken: 1, ..Extent::EMPTY },
        })
    }

    #[inline]
    pub fn join(self, other: Extent) -> Extent {
        Extent {
            low: unrank(rank(self.low).min(rank(other.low))),
            high: unrank(rank(self.high).max(rank(other.high))),
            broken: self.broken.saturating_add(other.broken),
        }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// The value that is farthest from zero, with its sign.
    pub fn farthest(self) -> f32 {
        if -self.low > self.high { self.low } else { self.high }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_peak_or_a_broken_value_at_any_place() {
        for length in 2..40 {
            for place in 0..length {
                let mut values = vec![1.0; length];
                for (odd, low, high, broken) in [
                    (7.0, 1.0, 7.0, 0),
                    (-7.0, -7.0, 1.0, 0),
                    (f32::NAN, 1.0, 1.0, 1),
                    (f32::NEG_INFINITY, 1.0, 1.0, 1),
                ] {
                    values[place] = odd;
                    assert_eq!(Extent::of(&values), Extent { low, high, broken });
                }
            }
        }
    }
}
