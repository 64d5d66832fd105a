//! Binds the `features` crate.

mod extractor;
mod kernel;
mod tensors;
