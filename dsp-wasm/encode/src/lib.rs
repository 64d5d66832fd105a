//! Encoders of audio files: FLAC, and the work before and after LAME and libvorbis.

mod feeder;
mod flac;
mod mp3_tag;
mod ogg_pages;

pub use feeder::Feeder;
pub use flac::FlacEncoder;
pub use mp3_tag::Mp3Tag;
pub use ogg_pages::PageSplitter;
