import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32, inflateRawSync } from "node:zlib";
import { npz, parseNpy, toBytes } from "../../mod.ts";
import { chirp, rejectsWith } from "../support.ts";

/** Reads an archive through its central directory. */
function unzip(bytes: Uint8Array) {
  const file = Buffer.from(bytes);
  const members: Record<string, Uint8Array> = {};
  for (let at = file.readUInt32LE(file.length - 6); at < file.length - 22;) {
    const nameBytes = file.readUInt16LE(at + 28);
    const start = file.readUInt32LE(at + 42) + 30 + nameBytes;
    const stored = file.subarray(start, start + file.readUInt32LE(at + 20));
    const data = file.readUInt16LE(at + 10) === 8 ? inflateRawSync(stored) : stored;
    assert.equal(crc32(data), file.readUInt32LE(at + 16));
    members[file.toString("utf8", at + 46, at + 46 + nameBytes)] = data;
    at += 46 + nameBytes;
  }
  return members;
}

const tone = { dtype: "float32", shape: [2, 500], data: chirp(1000, 8000) } as const;
const nothing = { dtype: "uint8", shape: [0], data: new Uint8Array() } as const;

Deno.test("npz holds one .npy file for each name", async () => {
  for (const compress of [false, true]) {
    const file = npz({ "höhe": tone, nothing }, { compress });
    const bytes = await toBytes(file);
    const members = Object.entries(unzip(bytes)).map(([name, data]) => [name, parseNpy(data)]);
    assert.deepEqual(members, [["höhe.npy", tone], ["nothing.npy", nothing]]);
    assert.deepEqual(await toBytes(file), bytes);
  }
});

Deno.test("npz refuses at once what it cannot write", async () => {
  await rejectsWith("invalid_option", /named tensors/, () => npz(tone as never));
  await rejectsWith("invalid_option", /named tensors/, () => npz(new Map() as never));
  await rejectsWith("invalid_option", /"label" must be a tensor/, () => npz({ label: 3 } as never));
  await rejectsWith("invalid_option", /cannot name/, () => npz({ "": tone }));
  const large = { dtype: "uint8", shape: [1e7], data: new Uint8Array(1e7) } as const;
  const many = Object.fromEntries(Array.from({ length: 400 }, (_, index) => [index, large]));
  await rejectsWith("limit_exceeded", /4 GB/, () => npz(many));
});
