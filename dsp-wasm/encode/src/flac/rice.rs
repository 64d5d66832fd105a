//! The coded residual (RFC 9639, section 9.2.7).

use super::bits::BitWriter;

const MAX_PARTITION_ORDER: u32 = 5;
const MAX_PARTITIONS: usize = 1 << MAX_PARTITION_ORDER;
/// The largest parameters that 4 and 5 bits hold; all ones is an escape.
const MAX_NARROW_PARAMETER: u32 = 14;
const MAX_PARAMETER: u32 = 30;

/// How a residual is cut into equal partitions, and the Rice parameter of each.
pub struct Partitioning {
    order: u32,
    parameters: [u32; MAX_PARTITIONS],
    parameter_width: u32,
    /// An upper bound on the coded size.
    pub bits: u64,
}

impl Partitioning {
    /// `residual` spans the whole block; its first `warm_up` values are zero and are not coded.
    pub fn best(residual: &[i32], warm_up: usize) -> Self {
        let mut order = residual.len().trailing_zeros().min(MAX_PARTITION_ORDER);
        while residual.len() >> order <= warm_up {
            order -= 1;
        }
        let mut sums = [0; MAX_PARTITIONS];
        for (sum, partition) in sums.iter_mut().zip(residual.chunks(residual.len() >> order)) {
            *sum = partition.iter().map(|&value| u64::from(fold(value))).sum();
        }
        let mut best = Self::from_sums(&sums[..1 << order], residual.len(), warm_up);
        for count in (0..order).rev().map(|order| 1 << order) {
            for index in 0..count {
                sums[index] = sums[2 * index] + sums[2 * index + 1];
            }
            let coarser = Self::from_sums(&sums[..count], residual.len(), warm_up);
            if coarser.bits <= best.bits {
                best = coarser;
            }
        }
        best
    }

    fn from_sums(sums: &[u64], length: usize, warm_up: usize) -> Self {
        let mut parameters = [0; MAX_PARTITIONS];
        let mut bits = 2 + 4;
        for (index, &sum) in sums.iter().enumerate() {
            let count = (length / sums.len() - if index == 0 { warm_up } else { 0 }) as u64;
            let parameter = (sum / count).max(1).ilog2().min(MAX_PARAMETER);
            parameters[index] = parameter;
            bits += count * u64::from(parameter + 1) + (sum >> parameter);
        }
        let narrow = parameters.iter().all(|&parameter| parameter <= MAX_NARROW_PARAMETER);
        let parameter_width = if narrow { 4 } else { 5 };
        bits += sums.len() as u64 * u64::from(parameter_width);
        Self { order: sums.len().ilog2(), parameters, parameter_width, bits }
    }

    pub fn write(&self, residual: &[i32], warm_up: usize, writer: &mut BitWriter) {
        writer.put(self.parameter_width - 4, 2);
        writer.put(self.order, 4);
        for (index, partition) in residual.chunks(residual.len() >> self.order).enumerate() {
            let parameter = self.parameters[index];
            writer.put(parameter, self.parameter_width);
            for &value in &partition[if index == 0 { warm_up } else { 0 }..] {
                writer.put_rice(fold(value), parameter);
            }
        }
    }
}

/// Maps 0, −1, 1, −2 … to 0, 1, 2, 3 …
#[inline(always)]
fn fold(value: i32) -> u32 {
    (value << 1 ^ value >> 31) as u32
}
