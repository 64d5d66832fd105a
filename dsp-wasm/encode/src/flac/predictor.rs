//! Predictors in integers, and their residuals (RFC 9639, sections 9.2.5 and 9.2.6).

use super::bits::BitWriter;

const POLYNOMIALS: [&[i32]; 5] = [&[], &[1], &[2, -1], &[3, -3, 1], &[4, -6, 4, -1]];
/// Up to this depth, eight 12-bit coefficients cannot overflow a 32-bit sum.
const MAX_NARROW_DEPTH: u32 = 17;
const SHIFT_WIDTH: u32 = 5;
const PRECISION_WIDTH: u32 = 4;

pub struct Predictor {
    coefficients: Vec<i32>,
    shift: u32,
    /// The width of a stored coefficient; a fixed predictor stores none.
    precision: Option<u32>,
}

/// The bits to give each coefficient, for samples of `depth` bits.
pub fn precision_for(depth: u32) -> u32 {
    if depth <= MAX_NARROW_DEPTH { 12 } else { 15 }
}

impl Predictor {
    /// The fixed predictor that leaves the least.
    pub fn fixed(samples: &[i32]) -> Self {
        let sums = difference_sums(samples);
        let order = (0..sums.len()).min_by_key(|&order| sums[order]).unwrap_or(0);
        Self { coefficients: POLYNOMIALS[order].to_vec(), shift: 0, precision: None }
    }

    /// Rounds coefficients, carrying each one's error into the next.
    pub fn quantized(coefficients: &[f64], precision: u32) -> Option<Self> {
        let largest = coefficients.iter().map(|value| value.abs()).reduce(f64::max)?;
        let limit = f64::from((1 << (precision - 1)) - 1);
        let shift = (0..=15).rev().find(|shift| largest * f64::from(1 << shift) <= limit)?;
        let mut carried = 0.0;
        let round = |value: &f64| {
            carried += value * f64::from(1 << shift);
            let rounded = carried.round().clamp(-limit, limit);
            carried -= rounded;
            rounded as i32
        };
        let coefficients = coefficients.iter().map(round).collect();
        Some(Self { coefficients, shift, precision: Some(precision) })
    }

    pub fn order(&self) -> usize {
        self.coefficients.len()
    }

    /// The subframe type that announces this predictor.
    pub fn subframe_type(&self) -> u32 {
        let order = self.order() as u32;
        if self.precision.is_some() { 0b100000 | (order - 1) } else { 0b001000 | order }
    }

    /// The size of the warm-up samples and of what `write` writes.
    pub fn bits(&self, depth: u32) -> u64 {
        let order = self.order() as u32;
        let stored = self.precision.map_or(0, |bits| PRECISION_WIDTH + SHIFT_WIDTH + order * bits);
        u64::from(order * depth + stored)
    }

    pub fn write(&self, writer: &mut BitWriter) {
        let Some(precision) = self.precision else { return };
        writer.put(precision - 1, PRECISION_WIDTH);
        writer.put(self.shift, SHIFT_WIDTH);
        for &coefficient in &self.coefficients {
            writer.put_signed(coefficient, precision);
        }
    }

    /// Fills `residual`, with zeros for the warm-up. Fails if a value is too large for the format.
    pub fn residual(&self, samples: &[i32], depth: u32, residual: &mut Vec<i32>) -> Option<()> {
        let order = self.order();
        residual.clear();
        residual.resize(samples.len(), 0);
        let delayed = |lag: usize| &samples[order - 1 - lag..];

        if depth <= MAX_NARROW_DEPTH || self.precision.is_none() {
            for (lag, coefficient) in self.coefficients.iter().enumerate() {
                for (sum, sample) in residual[order..].iter_mut().zip(delayed(lag)) {
                    *sum += coefficient * sample;
                }
            }
            for (value, sample) in residual[order..].iter_mut().zip(&samples[order..]) {
                *value = sample - (*value >> self.shift);
            }
            return Some(());
        }

        let mut sums = vec![0i64; samples.len() - order];
        for (lag, &coefficient) in self.coefficients.iter().enumerate() {
            for (sum, &sample) in sums.iter_mut().zip(delayed(lag)) {
                *sum += i64::from(coefficient) * i64::from(sample);
            }
        }
        let mut magnitudes = 0;
        for ((value, &sample), sum) in residual[order..].iter_mut().zip(&samples[order..]).zip(sums)
        {
            let wide = i64::from(sample) - (sum >> self.shift);
            magnitudes |= wide.abs();
            *value = wide as i32;
        }
        (magnitudes <= i64::from(i32::MAX)).then_some(())
    }
}

/// The summed magnitudes of the differences of each order, from the fifth sample on.
fn difference_sums(samples: &[i32]) -> [u64; POLYNOMIALS.len()] {
    let mut sums = [0; POLYNOMIALS.len()];
    for window in samples.windows(POLYNOMIALS.len()) {
        let [a, b, c, d, e] = [window[0], window[1], window[2], window[3], window[4]];
        let differences =
            [e, e - d, e - 2 * d + c, e - 3 * (d - c) - b, e - 4 * (d + b) + 6 * c + a];
        for (sum, difference) in sums.iter_mut().zip(differences) {
            *sum += u64::from(difference.unsigned_abs());
        }
    }
    sums
}
