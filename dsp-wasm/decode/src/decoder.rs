//! Fills a file's timeline with samples.

use crate::block::{Block, block_frames};
use crate::codecs::Fault;
use crate::error::{Error, Result};
use crate::formats::Context;
use crate::input::Source;
use crate::timeline::{Step, Timeline};

/// What decoding a file gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamInfo {
    pub format: &'static str,
    pub codec: &'static str,
    pub sample_rate: u32,
    pub channels: usize,
    /// Absent for lossy codecs, which have none.
    pub bit_depth: Option<u32>,
    pub tags: Vec<(String, String)>,
}

/// Decodes one file, block by block, in constant memory.
pub struct Decoder {
    info: StreamInfo,
    timeline: Timeline,
    block: Block,
    /// Frames of silence still owed for a loss that is longer than a block.
    silence: u64,
    good_packets: u64,
    bad_packets: u64,
    skipped: bool,
}

impl Decoder {
    /// Tells the format by the content, and reads as far as the first audible packet.
    pub fn open(source: impl Source + 'static) -> Result<Self> {
        let mut timeline = Timeline::open(Context::new(Box::new(source)))?;
        timeline.skip(0)?;
        if timeline.queued().is_empty() {
            return Err(Error::no_samples());
        }
        timeline.inspect_queued()?;
        timeline.context.content_end()?;
        let signal = timeline.stream.codec.signal();
        let info = StreamInfo {
            format: timeline.stream.format,
            codec: signal.codec,
            sample_rate: signal.sample_rate,
            channels: signal.channels,
            bit_depth: signal.bit_depth,
            tags: timeline.context.tags.take(),
        };
        let block = Block::new(info.channels);
        Ok(Self {
            info,
            timeline,
            block,
            silence: 0,
            good_packets: 0,
            bad_packets: 0,
            skipped: false,
        })
    }

    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// Leaves out the first `frames`, decoding only the last few packets of them.
    /// Call it before the first block.
    pub fn skip(&mut self, frames: u64) -> Result<()> {
        self.skipped |= frames > 0;
        self.timeline.skip(frames)
    }

    /// Counts the frames that decoding would give from here on, without decoding them.
    pub fn scan(&mut self) -> Result<u64> {
        let start = self.timeline.position();
        self.timeline.skip(u64::MAX)?;
        Ok(std::mem::take(&mut self.silence) + self.timeline.position() - start)
    }

    /// Replaces `planes`, one for each channel, with the next block. False at the end.
    pub fn next_block(&mut self, planes: &mut [Vec<f32>]) -> Result<bool> {
        let target = block_frames(self.info.channels);
        self.block.resize(0);
        // Packets are not split, so stop while there is likely still room for the last.
        while self.block.frames() < target - target / 4 {
            if self.silence > 0 {
                let frames = self.silence.min((target - self.block.frames()) as u64);
                self.block.resize(self.block.frames() + frames as usize);
                self.silence -= frames;
            } else if let Some(step) = self.timeline.next()? {
                self.decode(step)?;
            } else if self.good_packets == 0 && self.bad_packets > 0 && !self.skipped {
                return Err(Error::corrupt(format_args!(
                    "none of the {} audio decodes",
                    self.info.codec
                )));
            } else {
                break;
            }
        }
        if !self.timeline.stream.codec.is_always_finite() && self.block.silence_non_finite() {
            let sentence = "some samples are NaN or infinite; silence stands in for them";
            self.timeline.context.warnings.raise("non_finite", sentence);
        }
        self.block.planes_mut().swap_with_slice(planes);
        Ok(!planes[0].is_empty())
    }

    /// The warnings raised since the last call, each as `code: sentence`. A code comes only once.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.timeline.context.warnings.take()
    }

    /// Appends exactly the frames that the packet keeps, whatever the codec makes of it.
    fn decode(&mut self, Step { packet, index }: Step) -> Result<()> {
        let codec = &mut self.timeline.stream.codec;
        let Some(bytes) = packet.payload.bytes(&mut self.timeline.context.input)? else {
            codec.reset();
            self.silence = packet.kept();
            return Ok(());
        };
        let start = self.block.frames();
        match codec.decode(bytes, index, &mut self.block) {
            Ok(()) => self.good_packets += 1,
            Err(Fault::Fatal(error)) => return Err(error),
            Err(Fault::Patched(frame)) => {
                self.good_packets += 1;
                if frame < packet.keep.end {
                    let to_end = packet.keep.end - frame.max(packet.keep.start);
                    self.timeline.warn_of_damage(self.timeline.position() - to_end);
                }
            }
            Err(Fault::Damaged) => {
                codec.reset();
                self.block.resize(start);
                self.bad_packets += 1;
                if packet.kept() > 0 {
                    self.timeline.warn_of_damage(self.timeline.position() - packet.kept());
                }
            }
        }
        self.block.resize(start + packet.keep.end as usize);
        self.block.remove(start..start + packet.keep.start as usize);
        Ok(())
    }
}
