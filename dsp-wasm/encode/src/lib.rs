//! Encoders of audio files.
