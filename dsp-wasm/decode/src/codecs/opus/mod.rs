//! Opus.

use super::Codec;
use crate::error::{Error, Result};

/// `config` is an identification header, from `OpusHead` on.
pub fn open(_config: &[u8]) -> Result<Box<dyn Codec>> {
    Err(Error::unsupported("Opus"))
}
