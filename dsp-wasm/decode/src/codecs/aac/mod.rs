//! AAC.

use super::Codec;
use crate::error::{Error, Result};

/// `config` is an AudioSpecificConfig.
pub fn open(_config: &[u8]) -> Result<Box<dyn Codec>> {
    Err(Error::unsupported("AAC"))
}
