// The header of a .npy file, as numpy.lib.format defines it.
import { concat } from "../../base/concat.ts";
import type { Dtype, Tensor } from "../../base/tensor.ts";
import { ascii, u16 } from "../bytes.ts";
import { DTYPES } from "../tensors.ts";

export const MAGIC: Uint8Array = Uint8Array.of(0x93, ...ascii("NUMPY"));

const ALIGNMENT = 64;
/** NumPy leaves room for the slowest axis to grow to this many digits. */
const GROWTH_DIGITS = 21;

/** The bytes that `numpy.save` writes: 128 of them for any shape of up to two axes. */
export function npyHeader(dtype: Dtype, shape: readonly number[], fortran = false): Uint8Array {
  const { code, array } = DTYPES[dtype];
  const descr = (array.BYTES_PER_ELEMENT === 1 ? "|" : "<") + code;
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const slowest = shape.at(fortran ? -1 : 0);
  const text = `{'descr': '${descr}', 'fortran_order': ${fortran ? "True" : "False"}, ` +
    `'shape': (${tuple}), }` +
    " ".repeat(slowest === undefined ? 0 : GROWTH_DIGITS - String(slowest).length);

  const prefix = MAGIC.length + 4;
  const length = text.length + 1 + ALIGNMENT - (prefix + text.length + 1) % ALIGNMENT;
  return concat([MAGIC, Uint8Array.of(1, 0), u16(length), ascii(text.padEnd(length - 1) + "\n")]);
}

/** A whole file: the header, and a view of the tensor's own bytes. */
export function npyParts({ dtype, shape, data }: Tensor): Uint8Array[] {
  return [npyHeader(dtype, shape), new Uint8Array(data.buffer, data.byteOffset, data.byteLength)];
}
