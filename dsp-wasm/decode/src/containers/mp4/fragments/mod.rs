//! Walks the boxes that follow the movie box, for the samples in fragments.

mod top_level;

use super::boxes::{Atom, Table};
use super::index::{MAX_RUN_FRAMES, Sample};
use crate::bytes::Bytes;
use crate::codecs::Unit;
use crate::error::Result;
use crate::input::Input;

// The flags of a track fragment header.
const BASE_OFFSET: u32 = 0x1;
const DESCRIPTION: u32 = 0x2;
const COMMON_DURATION: u32 = 0x8;
const COMMON_LEN: u32 = 0x10;
const BASE_IS_FRAGMENT: u32 = 0x2_0000;
// The flags of a run.
const DATA_OFFSET: u32 = 0x1;
const FIRST_FLAGS: u32 = 0x4;
const OWN_DURATION: u32 = 0x100;
const OWN_LEN: u32 = 0x200;
const OWN_FIELDS: u32 = 0xf00;

const MAX_TRACKS: usize = 256;

/// What a track's samples have unless they say otherwise.
#[derive(Clone, Copy, Default)]
struct Defaults {
    track: u32,
    description: u64,
    duration: u64,
    len: u64,
}

#[derive(Clone, Default)]
struct Run {
    left: u64,
    flags: u32,
    rows: Table,
}

#[derive(Clone)]
pub struct Fragments {
    track: u32,
    unit: Option<Unit>,
    /// Where the file starts, which its offsets count from.
    origin: u64,
    tracks: Vec<Defaults>,
    /// What is left of the top level, of the fragment and of the track's part in it.
    next_box: u64,
    moof: Option<Atom>,
    traf: Option<Atom>,
    defaults: Defaults,
    base: u64,
    run: Run,
    position: u64,
    sequence: Option<u32>,
    /// Set when fragments may have been lost, until one states its time.
    is_adrift: bool,
    /// The stated time of the first fragment, and then of the first after each loss.
    pub stated_time: Option<u64>,
    has_stated_time: bool,
    pub met_damage: bool,
    pub is_cut: bool,
    /// Whether the index that follows the last fragment was met.
    is_past_audio: bool,
    /// Where the boxes of this file were seen to stop, unless the last has no end.
    pub stop: Option<u64>,
}

impl Fragments {
    pub fn new(
        input: &mut Input,
        moov: Atom,
        origin: u64,
        track: u32,
        unit: Option<Unit>,
    ) -> Result<Self> {
        let mut tracks = Vec::new();
        if let Some(mut mvex) = moov.find(input, &[b"mvex"])? {
            while let Some(child) = mvex.next_child(input)? {
                let mut fields = child.fields(input)?;
                if &child.kind == b"trex" && tracks.len() < MAX_TRACKS {
                    let (track, description) = (fields.skip(4).u32(), fields.u32().into());
                    tracks.push(Defaults {
                        track,
                        description,
                        duration: fields.u32().into(),
                        len: fields.u32().into(),
                    });
                }
            }
        }
        Ok(Self {
            track,
            unit,
            origin,
            tracks,
            next_box: moov.end,
            moof: None,
            traf: None,
            defaults: Defaults::default(),
            base: 0,
            run: Run::default(),
            position: 0,
            sequence: None,
            is_adrift: false,
            stated_time: None,
            has_stated_time: false,
            met_damage: false,
            is_cut: false,
            is_past_audio: false,
            stop: (moov.end == input.size()).then_some(moov.end),
        })
    }

    pub fn are_expected(&self) -> bool {
        !self.tracks.is_empty()
    }

    pub fn next(&mut self, input: &mut Input) -> Result<Option<Sample>> {
        loop {
            if self.run.left > 0 {
                // Other tracks' samples are walked too, since ours may lie right behind them.
                match self.take_sample(input)? {
                    Some(sample) if self.defaults.track == self.track => return Ok(Some(sample)),
                    Some(_) => {}
                    None => (self.run.left, self.is_adrift) = (0, true),
                }
            } else if let Some(child) = next_in(&mut self.traf, input)? {
                self.read_in_traf(child, input)?;
            } else if let Some(child) = next_in(&mut self.moof, input)? {
                self.read_in_moof(child, input)?;
            } else if !self.next_top_level(input)? {
                return Ok(None);
            }
        }
    }

    fn read_in_moof(&mut self, atom: Atom, input: &mut Input) -> Result<()> {
        match &atom.kind {
            b"mfhd" => {
                let sequence = atom.fields(input)?.skip(4).u32();
                self.is_adrift |= self
                    .sequence
                    .replace(sequence)
                    .is_some_and(|last| last.wrapping_add(1) != sequence);
            }
            b"traf" => self.traf = Some(atom),
            _ => {}
        }
        self.is_adrift |= !atom.has_printable_kind() || atom.len() < 8;
        Ok(())
    }

    fn read_in_traf(&mut self, atom: Atom, input: &mut Input) -> Result<()> {
        let mut fields = atom.fields(input)?;
        let flags = fields.u32();
        match &atom.kind {
            b"tfhd" => self.read_header(flags, fields),
            b"tfdt" if self.defaults.track == self.track => {
                let time = if flags >> 24 == 1 { fields.u64() } else { fields.u32().into() };
                if self.is_adrift || !self.has_stated_time {
                    self.stated_time = Some(time);
                }
                (self.is_adrift, self.has_stated_time) = (false, true);
            }
            b"trun" => {
                let left = u64::from(fields.u32());
                if flags & DATA_OFFSET != 0 {
                    self.position = self.base.saturating_add_signed((fields.u32() as i32).into());
                }
                let header_len = 8 + 4 * (flags & (DATA_OFFSET | FIRST_FLAGS)).count_ones();
                let cells = left * u64::from((flags & OWN_FIELDS).count_ones());
                self.run = Run {
                    left,
                    flags,
                    rows: Table::new(atom.after(header_len.into()), cells, 4, input),
                };
            }
            _ => self.is_adrift |= !atom.has_printable_kind(),
        }
        Ok(())
    }

    fn read_header(&mut self, flags: u32, mut fields: Bytes) {
        let track = fields.u32();
        let known = self.tracks.iter().find(|defaults| defaults.track == track);
        self.is_adrift |= known.is_none();
        self.defaults = known.copied().unwrap_or(Defaults { track, ..Defaults::default() });
        if flags & BASE_OFFSET != 0 {
            self.position = self.origin.saturating_add(fields.u64());
        } else if let Some(moof) = self.moof.filter(|_| flags & BASE_IS_FRAGMENT != 0) {
            self.position = moof.start;
        }
        self.base = self.position;
        let Defaults { description, duration, len, .. } = &mut self.defaults;
        for (flag, field) in
            [(DESCRIPTION, description), (COMMON_DURATION, duration), (COMMON_LEN, len)]
        {
            if flags & flag != 0 {
                *field = fields.u32().into();
            }
        }
    }

    /// `None` if the run has fewer rows than it states.
    fn take_sample(&mut self, input: &mut Input) -> Result<Option<Sample>> {
        let Defaults { description, mut duration, mut len, track } = self.defaults;
        let run = &mut self.run;
        for flag in
            [OWN_DURATION, OWN_LEN, 0x400, 0x800].into_iter().filter(|flag| run.flags & flag != 0)
        {
            match (flag, run.rows.next(input)?) {
                (_, None) => return Ok(None),
                (OWN_DURATION, Some(own)) => duration = own,
                (OWN_LEN, Some(own)) => len = own,
                _ => {}
            }
        }
        let count = match self.unit {
            _ if run.flags & OWN_FIELDS != 0 => 1,
            _ if track != self.track => run.left,
            Some(unit) if unit.frames == 1 && unit.bytes == len => run.left.min(MAX_RUN_FRAMES),
            _ => 1,
        };
        let sample = Sample {
            position: self.position,
            len: len * count,
            duration: duration * count,
            description,
        };
        self.position = self.position.saturating_add(sample.len);
        run.left -= count;
        Ok(Some(sample))
    }
}

fn next_in(parent: &mut Option<Atom>, input: &mut Input) -> Result<Option<Atom>> {
    let Some(atom) = parent else { return Ok(None) };
    let child = atom.next_child(input)?;
    parent.take_if(|_| child.is_none());
    Ok(child)
}
