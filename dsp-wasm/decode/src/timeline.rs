//! Walks a file's packets across all its joined parts, without decoding them.

use std::collections::VecDeque;

use crate::codecs::Codec;
use crate::error::{Error, Result};
use crate::formats::{self, Context, Packet, Payload, Stream};
use crate::warnings::seconds;

/// The most packets that [`Timeline::skip`] holds, in bytes, to settle the codec with.
const MAX_PREROLL_BYTES: usize = 8 << 20;

/// A packet and its number within its part.
pub struct Step {
    pub packet: Packet,
    pub index: u64,
}

pub struct Timeline {
    pub context: Context,
    pub stream: Stream,
    /// Packets that were walked but are still to be handed out.
    queue: VecDeque<Step>,
    next_index: u64,
    /// The frames kept by all the packets walked so far.
    walked: u64,
    /// How many more frames of silence may stand in for lost audio. A damaged timestamp could
    /// otherwise turn a small file into days of it.
    silence_allowance: u64,
    ended: bool,
}

impl Timeline {
    pub fn open(mut context: Context) -> Result<Self> {
        let stream = formats::open(&mut context, 0)?;
        let minute = 60 * u64::from(stream.codec.signal().sample_rate);
        Ok(Self {
            silence_allowance: minute + 64 * context.input.size(),
            context,
            stream,
            queue: VecDeque::new(),
            next_index: 0,
            walked: 0,
            ended: false,
        })
    }

    /// The position, in frames, of the first frame that has not been handed out.
    pub fn position(&self) -> u64 {
        self.walked - self.queue.iter().map(|step| step.packet.kept()).sum::<u64>()
    }

    pub fn queued(&self) -> &VecDeque<Step> {
        &self.queue
    }

    /// Lets the codec refuse the stream on the evidence of the queued packets.
    pub fn inspect_queued(&mut self) -> Result<()> {
        for step in &self.queue {
            if let Some(bytes) = step.packet.payload.bytes(&mut self.context.input)? {
                self.stream.codec.inspect(bytes)?;
            }
        }
        Ok(())
    }

    pub fn next(&mut self) -> Result<Option<Step>> {
        match self.queue.pop_front() {
            None => self.walk(),
            step => Ok(step),
        }
    }

    /// Moves on by `frames`, to a packet that has frames to give. The packets just before it stay
    /// in the queue with nothing to keep, because the codec needs them to reach the right state.
    pub fn skip(&mut self, mut frames: u64) -> Result<()> {
        let mut preroll = VecDeque::new();
        let mut preroll_bytes = 0;
        loop {
            if self.queue.is_empty() {
                let jumped = self.stream.demuxer.jump(frames);
                self.walked += jumped;
                frames -= jumped;
            }
            let Some(mut step) = self.next()? else { return Ok(()) };
            if step.index == 0 {
                preroll.clear();
                preroll_bytes = 0;
            }
            let skipped = frames.min(step.packet.kept());
            step.packet.keep.start += skipped;
            frames -= skipped;
            if step.packet.kept() > 0 {
                preroll.push_back(step);
                preroll.append(&mut self.queue);
                self.queue = preroll;
                return Ok(());
            }
            preroll_bytes += step.packet.payload.owned_len();
            preroll.push_back(step);
            while preroll.len() > self.stream.codec.preroll() || preroll_bytes > MAX_PREROLL_BYTES {
                preroll_bytes -=
                    preroll.pop_front().map_or(0, |old| old.packet.payload.owned_len());
            }
        }
    }

    fn walk(&mut self) -> Result<Option<Step>> {
        while !self.ended {
            let Stream { demuxer, codec, .. } = &mut self.stream;
            let Some(mut packet) = demuxer.next(&mut self.context, codec.as_mut())? else {
                self.open_next_part()?;
                continue;
            };
            if matches!(packet.payload, Payload::Lost) {
                self.warn_of_damage(self.walked);
                match self.silence_allowance.checked_sub(packet.kept()) {
                    Some(left) => self.silence_allowance = left,
                    None => packet = Packet::lost(0),
                }
            }
            self.walked += packet.kept();
            self.next_index += 1;
            return Ok(Some(Step { packet, index: self.next_index - 1 }));
        }
        Ok(None)
    }

    fn open_next_part(&mut self) -> Result<()> {
        let rest = self.stream.demuxer.rest();
        let Some(position) = formats::rest::next_part(&mut self.context, rest)? else {
            self.ended = true;
            return Ok(());
        };
        let stream = match formats::open(&mut self.context, position) {
            Ok(stream) => stream,
            Err(error)
                if error.code == crate::Code::NoAudio || error.code == crate::Code::Corrupt =>
            {
                let at = seconds(self.walked, self.stream.codec.signal().sample_rate);
                self.context.warnings.damaged(format_args!(
                    "another stream is joined on at {at}, and it is left out because {}",
                    error.message
                ));
                self.ended = true;
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        let shape = |codec: &dyn Codec| (codec.signal().sample_rate, codec.signal().channels);
        let (before, after) = (shape(self.stream.codec.as_ref()), shape(stream.codec.as_ref()));
        if before != after {
            return Err(Error::format_change(before, after));
        }
        self.stream = stream;
        self.next_index = 0;
        Ok(())
    }

    pub fn warn_of_damage(&mut self, position: u64) {
        let at = seconds(position, self.stream.codec.signal().sample_rate);
        self.context.warnings.damaged(format_args!(
            "the file is damaged, first at {at}; silence stands in for what could not be read"
        ));
    }
}
