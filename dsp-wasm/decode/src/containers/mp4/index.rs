//! Walks the sample tables of a track.

use super::boxes::{Atom, Table};
use crate::codecs::Unit;
use crate::error::Result;
use crate::input::Input;

/// The most frames of uncompressed audio that make one packet. A multiple of every unit's frames.
pub const MAX_RUN_FRAMES: u64 = 2048;

/// A packet as the file describes it.
#[derive(Clone, Copy)]
pub struct Sample {
    pub position: u64,
    pub len: u64,
    /// In the track's ticks.
    pub duration: u64,
    /// The number of its sample description, from 1.
    pub description: u64,
}

impl Sample {
    pub fn lies_within(&self, input: &Input) -> bool {
        self.position.saturating_add(self.len) <= input.size()
    }
}

#[derive(Clone)]
pub struct Index {
    /// Where the file starts, which its offsets count from.
    origin: u64,
    /// The samples that the track states and that have not been given.
    pub left: u64,
    /// 0 where each sample has its own.
    common_len: u64,
    lens: Table,
    offsets: Table,
    chunk_runs: Table,
    time_runs: Table,
    unit: Option<Unit>,
    chunk: u64,
    /// Each is a first chunk, the samples in each chunk from there on, and their description.
    chunk_run: [u64; 3],
    next_chunk_run: Option<[u64; 3]>,
    left_in_chunk: u64,
    position: u64,
    /// A number of samples, and the duration of each.
    time_run: [u64; 2],
}

impl Index {
    pub fn new(input: &mut Input, stbl: Atom, origin: u64) -> Result<Self> {
        let (mut left, mut common_len, mut lens) = (0, 0, Table::default());
        if let Some(stsz) = stbl.find(input, &[b"stsz"])? {
            let mut fields = stsz.fields(input)?;
            (common_len, left) = (fields.skip(4).u32().into(), fields.u32().into());
            lens = Table::new(stsz.after(12), left, 4, input);
        } else if let Some(stz2) = stbl.find(input, &[b"stz2"])? {
            let mut fields = stz2.fields(input)?;
            let width = if fields.skip(7).u8() == 8 { 1 } else { 2 };
            left = fields.u32().into();
            lens = Table::new(stz2.after(12), left, width, input);
        }
        let offsets = match stbl.find(input, &[b"co64"])? {
            None => Table::counted(stbl.find(input, &[b"stco"])?, 1, 4, input)?,
            co64 => Table::counted(co64, 1, 8, input)?,
        };
        let mut chunk_runs = Table::counted(stbl.find(input, &[b"stsc"])?, 3, 4, input)?;
        Ok(Self {
            origin,
            left,
            common_len,
            lens,
            offsets,
            next_chunk_run: chunk_runs.row(input)?,
            chunk_runs,
            time_runs: Table::counted(stbl.find(input, &[b"stts"])?, 2, 4, input)?,
            unit: None,
            chunk: 0,
            chunk_run: [0; 3],
            left_in_chunk: 0,
            position: 0,
            time_run: [0; 2],
        })
    }

    /// Where each sample is one frame, runs of them are given as one. Old writers state 1 as the
    /// length of such a sample, so only the codec knows the true one.
    pub fn join_units(&mut self, input: &mut Input, unit: Option<Unit>) -> Result<()> {
        let first_duration = self.time_runs.clone().row(input)?.map(|[_, duration]| duration);
        self.unit = unit.filter(|unit| {
            self.common_len > 0
                && (first_duration == Some(1)
                    || (unit.frames == 1 && self.common_len == unit.bytes))
        });
        Ok(())
    }

    /// The stated duration of all the samples, in ticks.
    pub fn duration(&self, input: &mut Input) -> Result<u64> {
        let (mut runs, mut total) = (self.time_runs.clone(), 0u64);
        while let Some([count, duration]) = runs.row(input)? {
            total = total.saturating_add(count * duration);
        }
        Ok(total)
    }

    pub fn next(&mut self, input: &mut Input) -> Result<Option<Sample>> {
        if self.left == 0 || !self.enter_chunk(input)? {
            return Ok(None);
        }
        let (count, len) = match self.unit {
            Some(unit) => {
                let frames = self.left.min(self.left_in_chunk).min(MAX_RUN_FRAMES);
                (frames, frames.div_ceil(unit.frames) * unit.bytes)
            }
            None if self.common_len > 0 => (1, self.common_len),
            None => match self.lens.next(input)? {
                Some(len) => (1, len),
                None => return Ok(None),
            },
        };
        let duration = self.take_duration(input, count)?;
        let sample =
            Sample { position: self.position, len, duration, description: self.chunk_run[2] };
        self.position = self.position.saturating_add(len);
        self.left -= count;
        self.left_in_chunk -= count;
        Ok(Some(sample))
    }

    /// Moves on to a chunk that has samples left, if there is one.
    fn enter_chunk(&mut self, input: &mut Input) -> Result<bool> {
        while self.left_in_chunk == 0 {
            let Some(position) = self.offsets.next(input)? else { return Ok(false) };
            self.chunk += 1;
            while let Some(run) = self.next_chunk_run.filter(|run| run[0] <= self.chunk) {
                (self.chunk_run, self.next_chunk_run) = (run, self.chunk_runs.row(input)?);
            }
            (self.position, self.left_in_chunk) =
                (position.saturating_add(self.origin), self.chunk_run[1]);
        }
        Ok(true)
    }

    /// Past the end of the table, its last duration goes on.
    fn take_duration(&mut self, input: &mut Input, mut count: u64) -> Result<u64> {
        let mut total = 0;
        while count > 0 {
            if self.time_run[0] == 0 {
                self.time_run = self.time_runs.row(input)?.unwrap_or([u64::MAX, self.time_run[1]]);
            }
            let taken = count.min(self.time_run[0]);
            total += taken * self.time_run[1];
            self.time_run[0] -= taken;
            count -= taken;
        }
        Ok(total)
    }
}
