//! One channel of one frame (RFC 9639, section 9.2).

use super::bits::BitWriter;
use super::lpc::{Analyser, MAX_ORDER};
use super::predictor::{Predictor, precision_for};
use super::rice::Partitioning;

const CONSTANT: u32 = 0;
const VERBATIM: u32 = 1;

#[derive(Default)]
pub struct SubframeWriter {
    analyser: Analyser,
    best_residual: Vec<i32>,
    trial_residual: Vec<i32>,
}

impl SubframeWriter {
    /// Writes samples of `depth` bits in the shortest form found. It may change them.
    pub fn write(&mut self, samples: &mut [i32], depth: u32, writer: &mut BitWriter) {
        if samples.iter().all(|&sample| sample == samples[0]) {
            write_header(CONSTANT, 0, writer);
            return writer.put_signed(samples[0], depth);
        }
        let wasted = samples.iter().fold(0, |bits, sample| bits | sample).trailing_zeros();
        samples.iter_mut().for_each(|sample| *sample >>= wasted);
        let depth = depth - wasted;

        let Some((predictor, partitioning)) = self.best_prediction(samples, depth) else {
            write_header(VERBATIM, wasted, writer);
            return samples.iter().for_each(|&sample| writer.put_signed(sample, depth));
        };
        write_header(predictor.subframe_type(), wasted, writer);
        samples[..predictor.order()].iter().for_each(|&sample| writer.put_signed(sample, depth));
        predictor.write(writer);
        partitioning.write(&self.best_residual, predictor.order(), writer);
    }

    /// Leaves the residual in `best_residual`. Gives nothing if the plain samples are as short.
    fn best_prediction(
        &mut self,
        samples: &[i32],
        depth: u32,
    ) -> Option<(Predictor, Partitioning)> {
        if samples.len() <= MAX_ORDER {
            return None;
        }
        let precision = precision_for(depth);
        let coefficients = self.analyser.coefficients(samples, depth + precision);
        let trials =
            [Some(Predictor::fixed(samples)), Predictor::quantized(&coefficients, precision)];

        let mut best = None;
        let mut fewest_bits = samples.len() as u64 * u64::from(depth);
        for predictor in trials.into_iter().flatten() {
            if predictor.residual(samples, depth, &mut self.trial_residual).is_none() {
                continue;
            }
            let partitioning = Partitioning::best(&self.trial_residual, predictor.order());
            let bits = predictor.bits(depth) + partitioning.bits;
            if bits < fewest_bits {
                fewest_bits = bits;
                best = Some((predictor, partitioning));
                std::mem::swap(&mut self.best_residual, &mut self.trial_residual);
            }
        }
        best
    }
}

/// `wasted` counts the low bits that are zero in every sample, as when 16 bits are stored in 24.
fn write_header(subframe_type: u32, wasted: u32, writer: &mut BitWriter) {
    writer.put(subframe_type << 1 | u32::from(wasted > 0), 8);
    if wasted > 0 {
        writer.put(1, wasted);
    }
}
