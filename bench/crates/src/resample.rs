//! Each function resamples `frames` frames of one channel, and returns how many it made.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _, WindowFunction};
use std::hint::black_box;
use wavemill_signal::{Processor, Resampler};

fn ramp(frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| (frame % 100) as f32 / 100.0).collect()
}

#[unsafe(no_mangle)]
pub extern "C" fn resample_wavemill(from: u32, to: u32, frames: usize) -> usize {
    let mut resampler = Resampler::new(from, to, 1);
    let (input, mut output) = ([ramp(16384)], [Vec::new()]);
    let mut made = 0;
    for _ in 0..frames / input[0].len() {
        resampler.push(&input, &mut output);
        made += black_box(&output)[0].len();
        output[0].clear();
    }
    made
}

#[unsafe(no_mangle)]
pub extern "C" fn resample_rubato(from: usize, to: usize, frames: usize, chunk: usize) -> usize {
    let window = WindowFunction::BlackmanHarris2;
    let mut resampler = Fft::new_custom(from, to, chunk, 1, 1, window, FixedSync::Both).unwrap();
    let (taken, given) = (resampler.input_frames_max(), resampler.output_frames_max());
    let (input, mut output) = (ramp(taken), vec![0.0; given]);
    let input = InterleavedSlice::new(&input, 1, taken).unwrap();
    let mut made = 0;
    for _ in 0..frames / taken {
        let mut output = InterleavedSlice::new_mut(black_box(&mut output), 1, given).unwrap();
        made += resampler.process_into_buffer(&input, &mut output, None).unwrap().1;
    }
    made
}
