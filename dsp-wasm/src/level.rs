//! Binds the `level` crate.
