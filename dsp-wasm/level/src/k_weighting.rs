//! The frequency weighting of ITU-R BS.1770: a shelf for the head, then a high-pass.
//!
//! The standard lists coefficients for 48 kHz alone. These are the analogue filters whose bilinear
//! transforms give that list, which is how ffmpeg and libebur128 reach other rates.

use std::f64::consts::PI;

const SHELF_HZ: f64 = 1681.974450955533;
const SHELF_Q: f64 = 0.7071752369554196;
const SHELF_DB: f64 = 3.999843853973347;
const SHELF_MIDDLE_EXPONENT: f64 = 0.4996667741545416;
const HIGH_PASS_HZ: f64 = 38.13547087602444;
const HIGH_PASS_Q: f64 = 0.5003270373238773;

#[derive(Clone, Copy)]
struct Biquad {
    b: [f64; 3],
    a: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    /// `numerator` is given the warped frequency, and the factor that the poles were divided by.
    fn new(rate: u32, hz: f64, q: f64, numerator: impl Fn(f64, f64) -> [f64; 3]) -> Self {
        // A corner past the Nyquist frequency would make the filter unstable.
        if 2.0 * hz >= f64::from(rate) {
            return Self { b: [1.0, 0.0, 0.0], a: [0.0; 2], state: [0.0; 2] };
        }
        let k = (PI * hz / f64::from(rate)).tan();
        let scale = 1.0 + k / q + k * k;
        let a = [2.0 * (k * k - 1.0) / scale, (1.0 - k / q + k * k) / scale];
        Self { b: numerator(k, scale), a, state: [0.0; 2] }
    }

    #[inline(always)]
    fn next(&mut self, x: f64) -> f64 {
        let y = self.b[0] * x + self.state[0];
        self.state = [self.b[1] * x + self.state[1] - self.a[0] * y, self.b[2] * x - self.a[1] * y];
        y
    }
}

#[derive(Clone, Copy)]
pub struct KWeighting([Biquad; 2]);

impl KWeighting {
    pub fn new(rate: u32) -> Self {
        let high = 10f64.powf(SHELF_DB / 20.0);
        let shelf = Biquad::new(rate, SHELF_HZ, SHELF_Q, |k, scale| {
            let middle = high.powf(SHELF_MIDDLE_EXPONENT) * k / SHELF_Q;
            [high + middle + k * k, 2.0 * (k * k - high), high - middle + k * k].map(|b| b / scale)
        });
        Self([shelf, Biquad::new(rate, HIGH_PASS_HZ, HIGH_PASS_Q, |_, _| [1.0, -2.0, 1.0])])
    }

    /// Filters the samples, and returns `energy` with their squares added.
    pub fn accumulate(&mut self, samples: &[f32], mut energy: f64) -> f64 {
        let [mut shelf, mut high_pass] = self.0;
        for &sample in samples {
            let weighted = high_pass.next(shelf.next(sample.into()));
            energy += weighted * weighted;
        }
        self.0 = [shelf, high_pass];
        energy
    }

    /// Ends a decay into silence before it reaches subnormal numbers, which are slow.
    pub fn settle(&mut self) {
        for state in self.0.iter_mut().flat_map(|filter| &mut filter.state) {
            if state.abs() < 1e-30 {
                *state = 0.0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_coefficients_of_the_standard_at_48_khz() {
        let [shelf, high_pass] = KWeighting::new(48000).0;
        let found = [&shelf.b[..], &shelf.a, &high_pass.a].concat();
        let listed = [
            1.53512485958697,
            -2.69169618940638,
            1.19839281085285,
            -1.69065929318241,
            0.73248077421585,
            -1.99004745483398,
            0.99007225036621,
        ];
        assert!(found.iter().zip(listed).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }
}
