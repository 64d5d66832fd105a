//! Binds the `features` crate.
