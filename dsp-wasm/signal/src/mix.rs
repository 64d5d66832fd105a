//! Mixes channels through a matrix, and notices when they cancel out.

use crate::Processor;

/// A mix this far (20 dB) under the energy that unrelated channels would give has cancelled out.
const CANCELLED: f64 = 0.01;

pub struct Mixer {
    /// One row of `inputs` weights for each output channel.
    weights: Vec<f32>,
    inputs: usize,
    input_energy: Vec<f64>,
    output_energy: Vec<f64>,
}

impl Mixer {
    pub fn new(weights: Vec<f32>, inputs: usize) -> Self {
        let outputs = weights.len() / inputs;
        Self { weights, inputs, input_energy: vec![0.0; inputs], output_energy: vec![0.0; outputs] }
    }

    fn has_cancelled(&self, row: &[f32], energy: f64) -> bool {
        // A row with a negative weight asks for a difference, so cancelling is its purpose.
        let is_sum = row.iter().all(|&weight| weight >= 0.0);
        let unrelated: f64 =
            row.iter().zip(&self.input_energy).map(|(&w, e)| f64::from(w * w) * e).sum();
        is_sum && energy < CANCELLED * unrelated
    }
}

impl Processor for Mixer {
    fn channels(&self) -> usize {
        self.output_energy.len()
    }

    fn push(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) {
        for (total, plane) in self.input_energy.iter_mut().zip(input) {
            *total += energy(plane);
        }
        let rows = self.weights.chunks(self.inputs);
        for ((row, output), total) in rows.zip(output).zip(&mut self.output_energy) {
            let start = output.len();
            output.resize(start + input[0].len(), 0.0);
            let mix = &mut output[start..];
            // Zero weights are left out, so that a NaN in an unused channel stays there.
            for (&weight, plane) in row.iter().zip(input).filter(|(weight, _)| **weight != 0.0) {
                mix.iter_mut().zip(plane).for_each(|(sum, sample)| *sum += weight * sample);
            }
            *total += energy(mix);
        }
    }

    fn warning(&self) -> Option<String> {
        let mut rows = self.weights.chunks(self.inputs).zip(&self.output_energy);
        rows.any(|(row, &energy)| self.has_cancelled(row, energy)).then(|| {
            "cancelled: the channels are out of phase, so their mix is almost silent; \
             take one channel instead, such as \"left\""
                .to_owned()
        })
    }
}

fn energy(samples: &[f32]) -> f64 {
    // Separate sums, so that the loop vectorises.
    let mut sums = [0.0f32; 16];
    let (groups, rest) = samples.as_chunks::<16>();
    for group in groups {
        sums.iter_mut().zip(group).for_each(|(sum, sample)| *sum += sample * sample);
    }
    f64::from(sums.iter().sum::<f32>() + rest.iter().map(|sample| sample * sample).sum::<f32>())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mix(weights: &[f32], input: &[Vec<f32>]) -> (Vec<Vec<f32>>, Option<String>) {
        let mut mixer = Mixer::new(weights.to_vec(), input.len());
        let mut output = vec![Vec::new(); mixer.channels()];
        mixer.push(input, &mut output);
        (output, mixer.warning())
    }

    #[test]
    fn applies_each_row() {
        let (output, warning) = mix(&[0.5, 0.5, 1.0, -1.0], &[vec![1.0, 0.5], vec![0.0, 0.5]]);
        assert_eq!(output, [[0.5, 0.5], [1.0, 0.0]]);
        assert_eq!(warning, None);
    }

    #[test]
    fn warns_only_of_a_sum_that_cancels() {
        assert!(mix(&[0.5, 0.5], &[vec![0.5; 40], vec![-0.5; 40]]).1.is_some());
        assert!(mix(&[0.5, -0.5], &[vec![0.5; 40], vec![0.5; 40]]).1.is_none());
        assert!(mix(&[0.5, 0.5], &[vec![0.0; 40], vec![0.0; 40]]).1.is_none());
    }
}
