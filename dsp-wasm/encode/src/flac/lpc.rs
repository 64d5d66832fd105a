//! Linear prediction by the autocorrelation method.

use std::f64::consts::PI;

pub const MAX_ORDER: usize = 8;
const LANES: usize = 8;

/// Keeps its window and its buffer from block to block.
#[derive(Default)]
pub struct Analyser {
    window: Vec<f64>,
    windowed: Vec<f64>,
}

impl Analyser {
    /// The coefficients, latest sample first, of the order that promises the fewest bits when each
    /// order costs `order_bits`. There must be more samples than `MAX_ORDER`.
    pub fn coefficients(&mut self, samples: &[i32], order_bits: u32) -> Vec<f64> {
        let correlation = self.autocorrelate(samples);
        let mut current = Vec::with_capacity(MAX_ORDER);
        let mut error = correlation[0];
        let (mut best, mut fewest_bits) = (Vec::new(), f64::INFINITY);
        // The Levinson-Durbin recursion, which passes through every order on its way.
        for order in 1..=MAX_ORDER {
            let explained = current.iter().zip(correlation[..order].iter().rev());
            let explained: f64 = explained.map(|(coefficient, lag)| coefficient * lag).sum();
            let reflection = (correlation[order] - explained) / error;
            error *= 1.0 - reflection * reflection;
            if error.is_nan() || error <= 0.0 {
                break;
            }
            let mirrored = current.iter().zip(current.iter().rev());
            current = mirrored.map(|(a, b)| a - reflection * b).chain([reflection]).collect();

            let count = samples.len() as f64;
            let residual_bits = 0.5 * (error / count).log2().max(0.0) * count;
            let bits = residual_bits + f64::from(order as u32 * order_bits);
            if bits < fewest_bits {
                fewest_bits = bits;
                best.clone_from(&current);
            }
        }
        best
    }

    fn autocorrelate(&mut self, samples: &[i32]) -> [f64; MAX_ORDER + 1] {
        if self.window.len() != samples.len() {
            self.window = tukey(samples.len());
        }
        self.windowed.clear();
        self.windowed.extend(samples.iter().zip(&self.window).map(|(&x, w)| f64::from(x) * w));
        // Zeros at the end let every lag run over whole lanes.
        let span = samples.len().next_multiple_of(LANES);
        self.windowed.resize(span + MAX_ORDER, 0.0);
        std::array::from_fn(|lag| dot(&self.windowed[..span], &self.windowed[lag..][..span]))
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum()
}

/// Flat in the middle half, with cosine tapers.
fn tukey(length: usize) -> Vec<f64> {
    let taper = length as f64 / 4.0;
    let at = |index: usize| {
        let from_edge = index.min(length - 1 - index) as f64 + 0.5;
        if from_edge < taper { 0.5 - 0.5 * (PI * from_edge / taper).cos() } else { 1.0 }
    };
    (0..length).map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_a_second_order_process() {
        let mut seed = 1u32;
        let mut samples = vec![0, 0];
        for index in 2..4096 {
            seed = seed.wrapping_mul(1664525).wrapping_add(1013904223);
            let echo = 1.5 * f64::from(samples[index - 1]) - 0.7 * f64::from(samples[index - 2]);
            samples.push(echo as i32 + (seed as i32 >> 22));
        }
        let found = Analyser::default().coefficients(&samples, 28);
        assert_eq!(found.len(), 2);
        assert!((found[0] - 1.5).abs() < 0.05 && (found[1] + 0.7).abs() < 0.05, "{found:?}");
    }
}
