//! Derivatives by a Savitzky-Golay filter whose polynomial has the order of the derivative.

use crate::framer::PadMode;

pub struct Delta {
    weights: Vec<f64>,
    /// Without padding, the ends take the derivative of the nearest whole window.
    padding: Option<PadMode>,
}

impl Delta {
    /// `width` is odd and above `order`.
    pub fn new(width: usize, order: usize, padding: Option<PadMode>) -> Delta {
        // The fit's leading coefficient is the projection on the monic Gram polynomial of that
        // order. Dividing by the order at each step brings in the derivative's factorial.
        let size = width as f64;
        let gram = |x: f64| {
            let step = |(before, now): (f64, f64), n: f64| {
                let coupling = n * (size * size - n * n) / (16.0 * n * n - 4.0);
                (now, (x * now - coupling * before) / (n + 1.0))
            };
            (0..order).map(|n| n as f64).fold((0.0, 1.0), step).1
        };
        let values: Vec<f64> =
            (0..width).map(|tap| gram(tap as f64 - (width / 2) as f64)).collect();
        let energy: f64 = values.iter().map(|value| value * value).sum();
        Delta { weights: values.iter().map(|value| value / energy).collect(), padding }
    }

    /// Differentiates `[steps, stride]` values along the first axis.
    pub fn apply(&self, values: &[f32], stride: usize, out: &mut Vec<f32>) {
        let (steps, width) = (values.len() / stride, self.weights.len());
        let reach = width / 2;
        for step in 0..steps {
            let mode = self.padding.filter(|_| step < reach || step + reach >= steps);
            let sum = |column: usize| -> f64 {
                let weigh = |(weight, &value): (&f64, &f32)| weight * f64::from(value);
                let Some(mode) = mode else {
                    let first = step.saturating_sub(reach).min(steps - width);
                    let taps = values[first * stride + column..].iter().step_by(stride);
                    return self.weights.iter().zip(taps).map(weigh).sum();
                };
                let taps = (step as isize - reach as isize..).map(|at| {
                    mode.source(at, steps).map_or(&0.0, |at| &values[at * stride + column])
                });
                self.weights.iter().zip(taps).map(weigh).sum()
            };
            out.extend((0..stride).map(|column| sum(column) as f32));
        }
    }
}
