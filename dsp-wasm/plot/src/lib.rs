//! The per-pixel work of plots.
