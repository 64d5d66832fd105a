//! Which of a packet's elements feeds which output channel.

use crate::bits::Bits;

/// The values are the elements' identifiers in a packet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Single = 0,
    Pair = 1,
    Bass = 3,
}

impl Kind {
    pub fn channels(self) -> usize {
        if self == Kind::Pair { 2 } else { 1 }
    }
}

#[derive(Clone, Copy)]
pub struct Element {
    pub kind: Kind,
    /// Tells elements of one kind apart.
    pub tag: u32,
    /// The number of its first spectrum in the packet.
    pub first: usize,
}

/// Speakers, in WAV order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Front,
    Centre,
    Bass,
    Back,
    InnerFront,
    BackCentre,
    Side,
    Top,
}

struct Slot {
    kind: Kind,
    /// Absent where elements are told apart by their order, as writers' tags cannot be trusted.
    tag: Option<u32>,
    place: Place,
}

/// The elements in the order that the header lists them.
pub struct Layout(Vec<Slot>);

impl Layout {
    pub fn standard(configuration: u32) -> Option<Self> {
        use Place::*;
        let places: &[Place] = match configuration {
            1 => &[Centre],
            2 => &[Front],
            3 => &[Centre, Front],
            4 => &[Centre, Front, BackCentre],
            5 => &[Centre, Front, Back],
            6 => &[Centre, Front, Back, Bass],
            // The standard gives 7 two front pairs, but writers use it for the usual 7.1.
            7 | 12 => &[Centre, Front, Side, Back, Bass],
            11 => &[Centre, Front, Side, BackCentre, Bass],
            14 => &[Centre, Front, Side, Bass, Top],
            _ => return None,
        };
        let kind = |place| match place {
            Centre | BackCentre => Kind::Single,
            Bass => Kind::Bass,
            _ => Kind::Pair,
        };
        Some(Self(
            places.iter().map(|&place| Slot { kind: kind(place), tag: None, place }).collect(),
        ))
    }

    /// Keeps a packet's own order.
    pub fn as_found(elements: &[Element]) -> Self {
        let slot = |element: &Element| Slot { kind: element.kind, tag: None, place: Place::Front };
        Self(elements.iter().map(slot).collect())
    }

    /// Reads a program configuration element.
    pub fn read_program(bits: &mut Bits) -> Self {
        bits.skip(10);
        let [front, side, back, bass, data, coupling] = [4, 4, 4, 2, 3, 4].map(|n| bits.read(n));
        for mixdown_bits in [4, 4, 3] {
            if bits.flag() {
                bits.skip(mixdown_bits);
            }
        }
        let mut slots = Vec::new();
        let groups = [
            (front, Place::Centre, Place::Front, Place::InnerFront),
            (side, Place::Side, Place::Side, Place::Side),
            (back, Place::BackCentre, Place::Back, Place::Side),
        ];
        for (count, single, last_pair, other_pair) in groups {
            let start = slots.len();
            for _ in 0..count {
                let (kind, place) =
                    if bits.flag() { (Kind::Pair, other_pair) } else { (Kind::Single, single) };
                slots.push(Slot { kind, tag: Some(bits.read(4)), place });
            }
            if let Some(slot) = slots[start..].iter_mut().rfind(|slot| slot.kind == Kind::Pair) {
                slot.place = last_pair;
            }
        }
        for _ in 0..bass {
            slots.push(Slot { kind: Kind::Bass, tag: Some(bits.read(4)), place: Place::Bass });
        }
        bits.skip((4 * data + 5 * coupling) as usize).align();
        let comment_bytes = bits.read(8) as usize;
        bits.skip(8 * comment_bytes);
        // The standard lists the centre first, and has only pairs at the sides. ffmpeg's layouts
        // do otherwise, and are in WAV order as they stand.
        let is_odd = |(number, slot): (usize, &Slot)| {
            slot.kind == Kind::Single && (1..(front + side) as usize).contains(&number)
        };
        if slots.iter().enumerate().any(is_odd) {
            slots.iter_mut().for_each(|slot| slot.place = Place::Front);
        }
        Self(slots)
    }

    pub fn channels(&self) -> usize {
        self.0.iter().map(|slot| slot.kind.channels()).sum()
    }

    /// For each output channel, the number of its spectrum in the packet.
    pub fn sources(&self, elements: &[Element]) -> Option<Vec<usize>> {
        let mut unused = elements.to_vec();
        let mut sources = Vec::new();
        for slot in &self.0 {
            let is_named = |element: &Element| {
                element.kind == slot.kind && slot.tag.is_none_or(|tag| tag == element.tag)
            };
            let fits = |element: &Element| element.kind.channels() == slot.kind.channels();
            let found =
                unused.iter().position(is_named).or_else(|| unused.iter().position(fits))?;
            let spectra = (unused.remove(found).first..).take(slot.kind.channels());
            sources.extend(spectra.map(|spectrum| (slot.place, spectrum)));
        }
        sources.sort_by_key(|source| source.0);
        Some(sources.into_iter().map(|source| source.1).collect())
    }
}
