//! What a file may ask of us. Each is well above what real collections hold.

/// The most channels in a stream.
pub const MAX_CHANNELS: usize = 256;
/// The highest sample rate, in Hz.
pub const MAX_SAMPLE_RATE: u32 = 1_536_000;
/// The largest packet or codec header, in bytes.
pub const MAX_PACKET_BYTES: usize = 16 << 20;
/// The largest tag value that is kept, in bytes. Larger ones are stepped over.
pub const MAX_TAG_BYTES: usize = 64 << 10;
/// The most tags that are kept.
pub const MAX_TAGS: usize = 256;
/// How far the search for the first frame goes through bytes of no known kind.
pub const MAX_LEADING_JUNK: u64 = 4 << 20;
