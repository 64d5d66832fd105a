//! Per-sample work on planar `f32` blocks.

mod mix;
pub mod pcm;
mod resample;

pub use mix::Mixer;
pub use resample::Resampler;

/// Turns a stream of blocks into another. The result never depends on where the blocks were cut.
pub trait Processor {
    /// The number of output channels.
    fn channels(&self) -> usize;

    /// Takes one block, and appends to `output` whatever is ready.
    fn push(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]);

    /// Appends what was held back, after the last block.
    fn finish(&mut self, _output: &mut [Vec<f32>]) {}

    /// What the user should know about the finished result, as `code: sentence`.
    fn warning(&self) -> Option<String> {
        None
    }
}
