// Reads the header of a .npy file: a Python dict of three plain entries.
import { WavemillError } from "../../base/error.ts";
import type { Dtype } from "../../base/tensor.ts";
import { DTYPES, MAX_AXES } from "../tensors.ts";
import { MAGIC } from "./header.ts";

export interface Header {
  dtype: Dtype;
  shape: number[];
  bigEndian: boolean;
  fortran: boolean;
  /** Where the values start. */
  end: number;
}

/** NumPy's own limit, far above what 64 axes need. */
const MAX_HEADER_BYTES = 10_000;
const ENTRY = /\s*(['"])(\w+)\1\s*:\s*('[^']*'|"[^"]*"|True|False|\([^()]*\))\s*(?:,|$)/gy;
/** Python 2 wrote an L after a long integer. */
const SHAPE = /^\(\s*(?:(?:\d+L?\s*,\s*)+(?:\d+L?\s*)?)?\)$/;
const KINDS: Record<string, string> = {
  O: "pickled Python objects",
  S: "strings",
  U: "strings",
  M: "dates",
  m: "time spans",
};

export function invalidNpy(problem: string): WavemillError {
  return new WavemillError("invalid_npy", problem);
}

export function parseHeader(bytes: Uint8Array): Header {
  const { text, end } = headerText(bytes);
  if (/['"]descr['"]\s*:\s*[[(]/.test(text)) throw unsupportedDtype("records with fields");

  const body = /^\{(.*)\}$/s.exec(text.trim())?.[1].trim() ?? "";
  const matches = [...body.matchAll(ENTRY)];
  const { descr, fortran_order: order, shape: tuple }: Record<string, string | undefined> = Object
    .fromEntries(matches.map(([, , key, value]) => [key, value]));
  const whole = matches.length === 3 && matches.map(([entry]) => entry).join("") === body;
  const ordered = order === "True" || order === "False";
  if (!whole || !ordered || !descr || !/^['"]/.test(descr) || !tuple || !SHAPE.test(tuple)) {
    throw invalidNpy("the header of this .npy file is damaged; write the file again");
  }

  const shape = (tuple.match(/\d+/g) ?? []).map(Number);
  if (shape.length > MAX_AXES || !shape.every(Number.isSafeInteger)) {
    throw invalidNpy("this .npy file states a shape that no array can have; write the file again");
  }
  return { ...parseDescr(descr.slice(1, -1)), shape, fortran: order === "True", end };
}

function headerText(bytes: Uint8Array): { text: string; end: number } {
  if (!MAGIC.every((byte, index) => byte === bytes[index])) {
    const zipped = bytes[0] === 0x50 && bytes[1] === 0x4b;
    throw invalidNpy(
      zipped
        ? "this is a zip archive, such as .npz; unzip it and read the .npy files inside"
        : "this is not a .npy file; write it with numpy.save or npy()",
    );
  }
  const cutShort = (): WavemillError =>
    invalidNpy("this .npy file ends inside its header; copy or write it again");
  if (bytes.length < 12) throw cutShort();
  const [major, minor] = bytes.subarray(MAGIC.length);
  if (major < 1 || major > 3 || minor !== 0) {
    throw invalidNpy(`this .npy file has version ${major}.${minor}; only 1.0 to 3.0 are read`);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const [start, length] = major === 1
    ? [10, view.getUint16(8, true)]
    : [12, view.getUint32(8, true)];
  if (start + length > bytes.length) throw cutShort();
  // Only padding or a list of fields can run past the limit, and the start tells which.
  const text = bytes.subarray(start, start + Math.min(length, MAX_HEADER_BYTES));
  return { text: new TextDecoder().decode(text), end: start + length };
}

function parseDescr(descr: string): Pick<Header, "dtype" | "bigEndian"> {
  const code = descr.replace(/^[<>|=]/, "");
  const dtype = (Object.keys(DTYPES) as Dtype[]).find((dtype) => DTYPES[dtype].code === code);
  if (dtype) return { dtype, bigEndian: descr.startsWith(">") };
  throw unsupportedDtype(KINDS[code[0]] ?? `values of type ${JSON.stringify(descr.slice(0, 20))}`);
}

function unsupportedDtype(contents: string): WavemillError {
  return new WavemillError(
    "unsupported_dtype",
    `this .npy file holds ${contents}; save a plain array of numbers, such as float32, instead`,
  );
}
