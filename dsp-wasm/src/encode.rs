//! Binds the `encode` crate.
