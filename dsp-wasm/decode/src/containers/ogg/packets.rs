//! Puts the packets of one logical stream together from its pages.

use std::collections::VecDeque;

use super::page::{Page, Pages};
use crate::error::Result;
use crate::formats::Payload;
use crate::input::Input;
use crate::limits::MAX_PACKET_BYTES;

pub struct Packets {
    pages: Pages,
    serial: u32,
    /// The streams that are multiplexed with ours.
    others: Vec<u32>,
    /// The page that opening read ahead to.
    ahead: Option<Page>,
    sequence: u32,
    unfinished: Option<Vec<u8>>,
    /// How many bytes had been passed over by our latest page.
    skipped: u64,
    /// The packets that end on the latest page, and its granule position.
    pub ready: VecDeque<Payload>,
    pub granule: Option<i64>,
    /// Whether the latest page is whole and marked as the last.
    pub is_closed: bool,
    /// Set when page numbers jump, and when bytes of no sound page lie between our pages.
    pub missed_pages: bool,
    pub met_junk: bool,
    /// Whether there are pages of a stream whose start is lost.
    pub met_orphans: bool,
    pub next_link: Option<u64>,
    /// The end of the latest page of this link, of whichever stream.
    pub end: u64,
}

impl Packets {
    /// `first` is the stream's first page, and `ahead` follows the first pages of all streams.
    pub fn new(pages: Pages, first: &Page, others: Vec<u32>, ahead: Option<Page>) -> Self {
        Self {
            pages,
            serial: first.serial,
            others,
            ahead,
            sequence: first.sequence,
            unfinished: None,
            skipped: 0,
            ready: VecDeque::new(),
            granule: None,
            is_closed: false,
            missed_pages: false,
            met_junk: false,
            met_orphans: false,
            next_link: None,
            end: first.end(),
        }
    }

    /// The bytes passed over since our latest page.
    fn junk_bytes(&self) -> u64 {
        self.pages.skipped - self.skipped
    }

    /// Reads pages until a packet is ready. False at the end of the file, or of a chain's link.
    pub fn fill(&mut self, input: &mut Input) -> Result<bool> {
        while self.ready.is_empty() && self.next_link.is_none() {
            let page = match self.ahead.take() {
                None => self.pages.next(input)?,
                ahead => ahead,
            };
            let Some(page) = page else { break };
            let follows = page.sequence == self.sequence.wrapping_add(1);
            if page.is_first {
                self.next_link = Some(page.position);
                break;
            }
            self.end = page.end();
            if page.serial == self.serial && (follows || !self.is_closed) {
                self.missed_pages |= !follows;
                self.unfinished.take_if(|_| !follows || !page.continues);
                self.split(&page, input)?;
            } else if !self.others.contains(&page.serial) {
                self.met_orphans = true;
            }
        }
        Ok(!self.ready.is_empty())
    }

    fn split(&mut self, page: &Page, input: &mut Input) -> Result<()> {
        let is_whole = page.end() <= input.size();
        self.met_junk |= self.junk_bytes() > 0;
        (self.sequence, self.skipped) = (page.sequence, self.pages.skipped);
        self.granule = page.granule.filter(|_| is_whole);
        self.is_closed = page.is_last && is_whole;
        let mut position = page.body();
        for (number, pieces) in page.lacing.split_inclusive(|&len| len < 255).enumerate() {
            let len = pieces.iter().map(|&len| u64::from(len)).sum();
            let ends_here = pieces.last() != Some(&255);
            if position + len > input.size() {
                break;
            }
            let begun = match number == 0 && page.continues {
                true => self.unfinished.take(),
                false => Some(Vec::new()),
            };
            match begun {
                None => self.missed_pages = true,
                Some(bytes) if bytes.is_empty() && ends_here => {
                    self.ready.push_back(Payload::At { position, len });
                }
                Some(mut bytes) => {
                    // Only tags with pictures grow this large, and their start is of use.
                    let room = MAX_PACKET_BYTES - bytes.len();
                    bytes.extend_from_slice(input.read(position, room.min(len as usize))?);
                    match ends_here {
                        true => self.ready.push_back(Payload::Owned(bytes)),
                        false => self.unfinished = Some(bytes),
                    }
                }
            }
            position += len;
        }
        Ok(())
    }

    /// Takes the next packet if `is_wanted` says so of its bytes.
    pub fn take_if(
        &mut self,
        input: &mut Input,
        is_wanted: impl Fn(&[u8]) -> bool,
    ) -> Result<Option<Vec<u8>>> {
        if !self.fill(input)? {
            return Ok(None);
        }
        let bytes =
            self.ready[0].bytes(input)?.filter(|bytes| is_wanted(bytes)).map(<[u8]>::to_vec);
        self.ready.pop_front_if(|_| bytes.is_some());
        Ok(bytes)
    }
}
