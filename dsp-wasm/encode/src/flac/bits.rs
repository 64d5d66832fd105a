//! Writes bits, the most significant first.

#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// Bits not yet in `bytes`, at the low end; fewer than 32 between calls.
    pending: u64,
    count: u32,
}

impl BitWriter {
    /// Writes `value`, which must fit in `width` bits, at most 32.
    #[inline(always)]
    pub fn put(&mut self, value: u32, width: u32) {
        self.pending = self.pending << width | u64::from(value);
        self.count += width;
        if self.count >= 32 {
            self.count -= 32;
            self.bytes.extend_from_slice(&((self.pending >> self.count) as u32).to_be_bytes());
        }
    }

    pub fn put_signed(&mut self, value: i32, width: u32) {
        self.put(value as u32 & u32::MAX >> (32 - width), width);
    }

    /// Writes the value's high bits as that many zeros and a one, then its `parameter` low bits.
    #[inline(always)]
    pub fn put_rice(&mut self, value: u32, parameter: u32) {
        let stop = 1 << parameter;
        let mut zeros = value >> parameter;
        while zeros > 31 - parameter {
            let run = zeros.min(32);
            self.put(0, run);
            zeros -= run;
        }
        self.put(stop | value & (stop - 1), zeros + 1 + parameter);
    }

    /// Pads with zeros to a whole byte, and returns all that has been written.
    pub fn aligned(&mut self) -> &[u8] {
        self.put(0, self.count.wrapping_neg() % 8);
        self.bytes.extend_from_slice(&self.pending.to_be_bytes()[8 - self.count as usize / 8..]);
        self.count = 0;
        &self.bytes
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.count = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_rice_codes_of_any_length() {
        let mut writer = BitWriter::default();
        writer.put_rice(38, 3);
        writer.put_rice(70 << 1 | 1, 1);
        writer.put_signed(-2, 3);
        assert_eq!(writer.aligned(), [0b0000_1110, 0, 0, 0, 0, 0, 0, 0, 0, 0b11, 0b1100_0000]);
    }
}
