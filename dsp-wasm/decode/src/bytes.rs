//! Reads the fields of a header.

/// A cursor over bytes. Past the end it reads zeros and remembers that it did, so a parser can
/// read a whole header and check once.
#[derive(Clone)]
pub struct Bytes<'a> {
    rest: &'a [u8],
    big_endian: bool,
    overrun: bool,
}

macro_rules! integers {
    ($($name:ident),*) => {$(
        pub fn $name(&mut self) -> $name {
            let bytes = self.array();
            if self.big_endian { $name::from_be_bytes(bytes) } else { $name::from_le_bytes(bytes) }
        }
    )*};
}

impl<'a> Bytes<'a> {
    /// Reads big-endian numbers.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::with_order(bytes, true)
    }

    pub fn little_endian(bytes: &'a [u8]) -> Self {
        Self::with_order(bytes, false)
    }

    pub fn with_order(bytes: &'a [u8], big_endian: bool) -> Self {
        Self { rest: bytes, big_endian, overrun: false }
    }

    integers!(u8, u16, u32, u64);

    pub fn take(&mut self, len: usize) -> &'a [u8] {
        self.overrun |= len > self.rest.len();
        let (taken, rest) = self.rest.split_at(len.min(self.rest.len()));
        self.rest = rest;
        taken
    }

    pub fn skip(&mut self, len: usize) -> &mut Self {
        self.take(len);
        self
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> [u8; N] {
        let taken = self.take(N);
        taken.try_into().unwrap_or_else(|_| {
            let mut padded = [0; N];
            padded[..taken.len()].copy_from_slice(taken);
            padded
        })
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn overrun(&self) -> bool {
        self.overrun
    }
}

/// A four-character code or other name from a file, made safe to show in a message.
pub fn printable(name: &[u8]) -> String {
    name.trim_ascii()[..name.trim_ascii().len().min(40)].escape_ascii().to_string()
}
