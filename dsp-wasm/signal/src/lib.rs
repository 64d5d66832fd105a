//! Per-sample work on planar `f32` blocks.
