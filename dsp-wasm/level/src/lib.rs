//! Measures and changes of level: loudness, statistics, silence and companding.
//!
//! No result depends on where the blocks were cut. The measures take finite samples, which `peak`
//! can vouch for.

mod gain;
mod k_weighting;
mod loudness;
pub mod mu_law;
mod stats;
mod trim;
mod windows;

pub use gain::{Gain, peak};
pub use loudness::Loudness;
pub use stats::Stats;
pub use trim::SilenceFinder;
