//! Binds the `plot` crate.
