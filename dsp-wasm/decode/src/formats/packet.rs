//! A packet and its place on the timeline.

use std::ops::Range;

use crate::error::Result;
use crate::input::Input;

pub enum Payload {
    /// Bytes that lie in one piece in the file. They are read only if the packet is decoded.
    At { position: u64, len: u64 },
    /// Bytes that had to be put together.
    Owned(Vec<u8>),
    /// Audio that damage took away. Silence stands in for it, and the timeline warns.
    Lost,
}

impl Payload {
    pub fn bytes<'a>(&'a self, input: &'a mut Input) -> Result<Option<&'a [u8]>> {
        match self {
            Payload::At { position, len } => input.read_stated(*position, *len).map(Some),
            Payload::Owned(bytes) => Ok(Some(bytes)),
            Payload::Lost => Ok(None),
        }
    }

    pub fn owned_len(&self) -> usize {
        match self {
            Payload::Owned(bytes) => bytes.len(),
            _ => 0,
        }
    }
}

pub struct Packet {
    pub payload: Payload,
    /// Which of the packet's frames belong to the timeline. If the codec gives fewer, silence makes
    /// up the rest, so this must come from the codec's measure and never from a timestamp alone.
    pub keep: Range<u64>,
}

impl Packet {
    /// A packet that keeps all its frames.
    pub fn new(payload: Payload, frames: u64) -> Self {
        Self { payload, keep: 0..frames }
    }

    pub fn at(position: u64, len: u64, frames: u64) -> Self {
        Self::new(Payload::At { position, len }, frames)
    }

    /// A gap of any length; of 0 frames where it is not known how much is gone.
    pub fn lost(frames: u64) -> Self {
        Self::new(Payload::Lost, frames)
    }

    pub fn kept(&self) -> u64 {
        self.keep.end - self.keep.start
    }
}

/// Takes encoder delay and padding out of a run of packets.
#[derive(Clone, Copy, Default)]
pub struct Trim {
    /// The frames still to drop at the start.
    pub delay: u64,
    /// The frames still to keep after those, where the file states a length.
    pub length: Option<u64>,
}

impl Trim {
    pub fn apply(&mut self, mut packet: Packet) -> Packet {
        let dropped = self.delay.min(packet.kept());
        self.delay -= dropped;
        packet.keep.start += dropped;
        if let Some(length) = &mut self.length {
            packet.keep.end = packet.keep.start + packet.kept().min(*length);
            *length -= packet.kept();
        }
        packet
    }
}
