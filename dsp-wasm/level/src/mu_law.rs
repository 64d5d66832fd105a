//! The mu-law companding of WaveNet, for 2 to 256 levels.

/// The codes of the samples, which clip at ±1. It rounds as torchaudio does, in single precision.
pub fn encode(samples: &[f32], levels: u32) -> impl Iterator<Item = u8> {
    let mu = (levels - 1) as f32;
    let full_scale = mu.ln_1p();
    samples.iter().map(move |sample| {
        let companded = (mu * sample.abs().min(1.0)).ln_1p().copysign(*sample) / full_scale;
        ((companded + 1.0) / 2.0 * mu + 0.5) as u8
    })
}

/// Turns codes back into samples, by a table.
pub struct Decoder(Vec<f32>);

impl Decoder {
    pub fn new(levels: u32) -> Self {
        let mu = f64::from(levels - 1);
        let sample = |code: u32| {
            let companded = f64::from(code) / mu * 2.0 - 1.0;
            ((companded.abs() * mu.ln_1p()).exp_m1() / mu).copysign(companded) as f32
        };
        Self((0..levels).map(sample).collect())
    }

    /// Fails with the first code that is not below the number of levels.
    pub fn decode(&self, codes: &[u8]) -> Result<Vec<f32>, u8> {
        codes.iter().map(|&code| self.0.get(usize::from(code)).copied().ok_or(code)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_survives_the_round_trip() {
        for levels in 2..=256 {
            let codes: Vec<u8> = (0..=(levels - 1) as u8).collect();
            let samples = Decoder::new(levels).decode(&codes).unwrap();
            assert!(encode(&samples, levels).eq(codes));
        }
    }
}
