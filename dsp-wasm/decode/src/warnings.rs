//! What was wrong with a file that could still be read.

use std::fmt::Display;

/// This many bytes of no known kind are more than padding, and may have been audio.
pub const SUSPICIOUS_JUNK: u64 = 4096;

/// Keeps the first warning of each kind, so that a thousand bad packets make one line.
#[derive(Default)]
pub struct Warnings {
    raised: Vec<&'static str>,
    pending: Vec<String>,
}

impl Warnings {
    pub fn raise(&mut self, code: &'static str, sentence: impl Display) {
        if !self.raised.contains(&code) {
            self.raised.push(code);
            self.pending.push(format!("{code}: {sentence}"));
        }
    }

    pub fn damaged(&mut self, sentence: impl Display) {
        self.raise("damaged", sentence);
    }

    /// For a file that states its length. Both lengths are in frames.
    pub fn shorter_than_stated(&mut self, stated: u64, found: u64, sample_rate: u32) {
        let (stated, found) = (seconds(stated, sample_rate), seconds(found, sample_rate));
        self.raise(
            "truncated",
            format_args!("the file is cut short; its header states {stated} and {found} are there"),
        );
    }

    /// For a file that states no length, but stops where it cannot.
    pub fn ends_abruptly(&mut self) {
        self.raise("truncated", "the file is cut short; it ends in the middle of its audio");
    }

    /// For bytes of no known kind after a stream. A cut explains them already.
    pub fn unread(&mut self, bytes: u64) {
        if bytes >= SUSPICIOUS_JUNK && !self.raised.contains(&"truncated") {
            self.damaged(format_args!(
                "about {bytes} bytes after the audio are of no known kind, and are left out"
            ));
        }
    }

    pub fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.pending)
    }
}

/// A length or a time for a message, to the millisecond.
pub fn seconds(frames: u64, sample_rate: u32) -> String {
    let milliseconds = (frames as f64 * 1000.0 / f64::from(sample_rate.max(1))).round();
    format!("{} s", milliseconds / 1000.0)
}
