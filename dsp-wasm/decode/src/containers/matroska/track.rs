//! Lays a track's packets on the timeline. They are counted, since times here are rounded; a time
//! only says how much is gone where blocks are missing.

use std::collections::VecDeque;
use std::mem::take;
use std::ops::Range;

use super::block::Block;
use super::clusters::Clusters;
use crate::codecs::Codec;
use crate::containers::{MEASURED_BYTES, rescale};
use crate::error::Result;
use crate::formats::{Context, Demuxer, Packet, Payload, Rest, Trim};
use crate::input::Input;

pub const NANOSECONDS: u64 = 1_000_000_000;

pub struct Track {
    clusters: Clusters,
    stripped: Vec<u8>,
    /// The nanoseconds in a tick.
    tick: u64,
    trim: Trim,
    /// The packets of one block.
    queue: VecDeque<Packet>,
    /// The time of the latest block, and its frames.
    last: (i64, u64),
    /// Divides the length of every packet so far, and so that of any gap.
    grain: u64,
}

impl Track {
    pub fn new(clusters: Clusters, stripped: Vec<u8>, tick: u64, delay: u64) -> Self {
        let trim = Trim { delay, length: None };
        Self { clusters, stripped, tick, trim, queue: VecDeque::new(), last: (0, 0), grain: 0 }
    }

    /// Queues the packets of a block, or none if any is damaged.
    fn read_packets(
        &mut self,
        input: &mut Input,
        block: &Block,
        codec: &mut dyn Codec,
    ) -> Result<bool> {
        let Some(packets) = block.packets(input)? else { return Ok(false) };
        for range in
            packets.into_iter().filter(|range| !range.is_empty() || !self.stripped.is_empty())
        {
            let Range { start: position, end } = range;
            let len = end - position;
            let (payload, frames) = if self.stripped.is_empty() {
                let measured =
                    if codec.unit().is_some() { len } else { len.min(MEASURED_BYTES as u64) };
                (
                    Payload::At { position, len },
                    codec.measure(input.read_stated(position, measured)?),
                )
            } else {
                let bytes = [&self.stripped, input.read_stated(position, len)?].concat();
                let frames = codec.measure(&bytes);
                (Payload::Owned(bytes), frames)
            };
            let Some(frames) = frames else {
                self.queue.clear();
                return Ok(false);
            };
            self.queue.push_back(Packet::new(payload, frames));
        }
        Ok(true)
    }

    fn lay_out_block(&mut self, input: &mut Input, block: &Block, rate: u64) -> Result<()> {
        let frames = self.queue.iter().map(Packet::kept).sum();
        let mut gap = None;
        if take(&mut self.clusters.met_damage) {
            // A Vorbis packet's length depends on the lost one before it, so its end is surer.
            let mut ahead = self.clusters.clone();
            let (time, known) = match ahead.next(input)? {
                Some(_) if !ahead.met_damage => (ahead.time, frames),
                _ => (self.clusters.time, 0),
            };
            gap = Some(self.frames_until(time, rate).saturating_sub(self.last.1 + known));
        }
        self.last = (self.clusters.time, frames);
        self.grain = self.queue.iter().map(Packet::kept).fold(self.grain, common_divisor);
        let discard = rescale(block.discard.unsigned_abs(), NANOSECONDS, rate);
        let mut trim = match block.discard {
            ..0 => Trim { delay: discard, length: None },
            _ => Trim { delay: 0, length: Some(frames.saturating_sub(discard)) },
        };
        for _ in 0..self.queue.len() {
            let packet = self.queue.pop_front().map(|packet| trim.apply(packet));
            self.queue.extend(packet);
        }
        if let Some(gap) = gap {
            self.queue.push_front(Packet::lost(gap));
        }
        Ok(())
    }

    /// The frames from the start of the last block to a time.
    fn frames_until(&self, time: i64, rate: u64) -> u64 {
        let to_frames = |ticks: u64| rescale(ticks.saturating_mul(self.tick), NANOSECONDS, rate);
        let frames = to_frames((time - self.last.0).max(0) as u64);
        let grain = match self.grain {
            0 => self.queue.front().map_or(0, Packet::kept),
            grain => grain,
        };
        let whole = rescale(frames, grain.max(1), 1) * grain;
        if whole.abs_diff(frames) <= to_frames(1) + 1 { whole } else { frames }
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

impl Demuxer for Track {
    fn next(&mut self, context: &mut Context, codec: &mut dyn Codec) -> Result<Option<Packet>> {
        let rate = codec.signal().sample_rate.into();
        loop {
            if let Some(packet) = self.queue.pop_front() {
                return Ok(Some(self.trim.apply(packet)));
            }
            let Some(block) = self.clusters.next(&mut context.input)? else { break };
            match self.read_packets(&mut context.input, &block, codec)? {
                true => self.lay_out_block(&mut context.input, &block, rate)?,
                false => self.clusters.met_damage = true,
            }
        }
        if self.clusters.is_cut {
            context.warnings.ends_abruptly();
        }
        Ok(take(&mut self.clusters.met_damage).then(|| Packet::lost(0)))
    }

    fn rest(&self) -> Rest {
        self.clusters.rest.unwrap_or(Rest::NONE)
    }
}
