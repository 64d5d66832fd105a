//! The two planar buffers that samples cross the boundary in, so that a block costs one copy each
//! way and no allocation.

use std::cell::RefCell;
use wasm_bindgen::prelude::*;

thread_local! {
    static INPUT: RefCell<Vec<Vec<f32>>> = const { RefCell::new(Vec::new()) };
    static OUTPUT: RefCell<Vec<Vec<f32>>> = const { RefCell::new(Vec::new()) };
}

/// Reads the block that JavaScript sent last.
pub fn with_input<T>(read: impl FnOnce(&[Vec<f32>]) -> T) -> T {
    INPUT.with_borrow(|planes| read(planes))
}

/// Fills `channels` empty planes with the block that JavaScript receives next.
pub fn with_output<T>(channels: usize, fill: impl FnOnce(&mut [Vec<f32>]) -> T) -> T {
    OUTPUT.with_borrow_mut(|planes| {
        planes.resize_with(channels, Vec::new);
        planes.iter_mut().for_each(Vec::clear);
        fill(planes)
    })
}

#[wasm_bindgen(js_name = inputPlane)]
pub fn input_plane(channel: usize, channels: usize, frames: usize) -> *mut f32 {
    INPUT.with_borrow_mut(|planes| {
        planes.resize_with(channels, Vec::new);
        planes[channel].resize(frames, 0.0);
        planes[channel].as_mut_ptr()
    })
}

#[wasm_bindgen(js_name = outputChannels)]
pub fn output_channels() -> usize {
    OUTPUT.with_borrow(Vec::len)
}

#[wasm_bindgen(js_name = outputFrames)]
pub fn output_frames(channel: usize) -> usize {
    OUTPUT.with_borrow(|planes| planes[channel].len())
}

#[wasm_bindgen(js_name = outputPlane)]
pub fn output_plane(channel: usize) -> *const f32 {
    OUTPUT.with_borrow(|planes| planes[channel].as_ptr())
}
