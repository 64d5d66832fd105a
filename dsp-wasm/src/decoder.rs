//! Binds the `decode` crate.
