//! The formats that can hold many codecs and tracks.

use crate::formats::Format;

pub const FORMATS: &[Format] = &[];
