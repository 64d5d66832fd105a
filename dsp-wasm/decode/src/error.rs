//! Why a file cannot be read.

use std::fmt::{self, Display};

pub type Result<T> = std::result::Result<T, Error>;

/// The kind of a failure. Its name is stable, so scripts may depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Empty,
    NotAudio,
    NoAudio,
    UnsupportedCodec,
    Drm,
    Corrupt,
    FormatChange,
    LimitExceeded,
    /// The [`Source`](crate::Source) failed, which says nothing about the file.
    Io,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Code::Empty => "empty",
            Code::NotAudio => "not_audio",
            Code::NoAudio => "no_audio",
            Code::UnsupportedCodec => "unsupported_codec",
            Code::Drm => "drm",
            Code::Corrupt => "corrupt",
            Code::FormatChange => "format_change",
            Code::LimitExceeded => "limit_exceeded",
            Code::Io => "io",
        }
    }
}

/// A failure, with a message that says what is wrong and what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub code: Code,
    pub message: String,
}

impl Error {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub(crate) fn corrupt(fault: impl Display) -> Self {
        Self::new(Code::Corrupt, format!("{fault}; fetch or export the file again"))
    }

    /// Gives no advice, since the caller knows which other decoders are at hand.
    pub(crate) fn unsupported(kind: impl Display) -> Self {
        Self::new(Code::UnsupportedCodec, format!("this is {kind}, which wavemill does not decode"))
    }

    pub(crate) fn no_audio(reason: impl Display) -> Self {
        Self::new(Code::NoAudio, format!("there is no audio: {reason}"))
    }

    pub(crate) fn no_samples() -> Self {
        Self::no_audio("the file has a header but no samples; its writer probably stopped early")
    }

    pub(crate) fn no_track() -> Self {
        Self::no_audio("the file has no sound track; if it is a video, it is a silent one")
    }

    pub(crate) fn drm() -> Self {
        Self::new(Code::Drm, "the audio is encrypted (DRM); use a copy that is not protected")
    }

    /// `from` and `to` are each a sample rate and a count of channels.
    pub(crate) fn format_change(from: (u32, usize), to: (u32, usize)) -> Self {
        let message = format!(
            "the sample rate or channel count changes midway, from {} Hz with {} ch to {} Hz with \
             {} ch; split the file there, or convert it to one format",
            from.0, from.1, to.0, to.1
        );
        Self::new(Code::FormatChange, message)
    }

    pub(crate) fn over_limit(what: &str, found: impl Display, limit: impl Display) -> Self {
        let message = format!(
            "the file states {found} as its {what}, and the limit is {limit}; it is probably damaged"
        );
        Self::new(Code::LimitExceeded, message)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.code.name(), self.message)
    }
}

impl std::error::Error for Error {}
