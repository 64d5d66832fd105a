//! Work on features that have been made already.

mod delta;
pub mod elementwise;
mod istft;
mod median;
mod neighbours;

pub use delta::Delta;
pub use istft::Istft;
pub use median::MedianFilter;
pub use neighbours::Columns;
