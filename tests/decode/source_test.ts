// How the decoder treats its source, and what it reads and holds.
import assert from "node:assert/strict";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { type ByteSource, Decoder } from "../../dsp-wasm/decoder.ts";
import { rejectsWith } from "../support.ts";
import { chunk, fmt, le, overwrite, pcm, riff } from "./build.ts";
import { assertSameSamples, concat, decodeAll, fixture, slice, sourceOf } from "./support.ts";

const wav = fixture("ordinary/wav-f32.wav");

/** A file of `head` and then `body` over and over, which notes what is asked of it. */
function repeating(head: Uint8Array, body: Uint8Array, times: number) {
  const source = {
    size: head.length + body.length * times,
    bytesRead: 0,
    memory: 0,
    readAt(position: number, into: Uint8Array) {
      const rest = position < head.length
        ? head.subarray(position)
        : body.subarray((position - head.length) % body.length);
      const part = rest.subarray(0, into.length);
      into.set(part);
      source.bytesRead += part.length;
      source.memory = into.buffer.byteLength;
      return part.length;
    },
  };
  return source;
}

function drain(source: ByteSource) {
  using decoder = new Decoder(source);
  while (decoder.next());
}

Deno.test("what the source throws reaches the caller unchanged, and nothing leaks", () => {
  const before = borrowedInstances();
  for (const thrown of [new Error("io: looks like ours"), "text", undefined]) {
    for (const from of [0, 100000]) {
      const { size, readAt } = sourceOf(wav);
      const failing = (position: number, into: Uint8Array) => {
        if (position <= from && position + into.length > from) throw thrown;
        return readAt(position, into);
      };
      assert.throws(() => drain({ size, readAt: failing }), (error) => error === thrown);
    }
  }
  assert.throws(() => new Decoder(sourceOf(concat("not audio"))));
  assert.equal(borrowedInstances(), before);
});

Deno.test("a source may give a few bytes at a time, but not fewer than it stated", async () => {
  const { size, readAt } = sourceOf(wav);
  using decoder = new Decoder({ size, readAt: (at, into) => readAt(at, into.subarray(0, 999)) });
  const block = decoder.next()!;
  assertSameSamples(block, slice(decodeAll(wav).planes, 0, block[0].length));
  await rejectsWith("io", /shorter/, () => drain({ size: size + 9999, readAt }));
});

Deno.test("WAV past 4 GiB is measured and sought in without reading it", () => {
  const { planes, bytes } = pcm(1000);
  const times = 2_500_000, size = bytes.length * times;
  const ds64 = chunk("ds64", concat(le(0, 8), le(size, 8), le(0, 12)));
  const heads = {
    "RF64": overwrite(riff(ds64, fmt(), chunk("data", concat(), 0xffffffff)), 0, "RF64"),
    "no size": riff(fmt(), chunk("data", concat(), 0xffffffff)),
    "a size that wrapped": riff(fmt(), chunk("data", concat(), size % 2 ** 32)),
  };
  for (const [note, head] of Object.entries(heads)) {
    const source = repeating(head, bytes, times);
    using scanner = new Decoder(source);
    assert.deepEqual([scanner.scan(), scanner.takeWarnings()], [1000 * times, []], note);
    using decoder = new Decoder(source);
    decoder.skip(1000 * times - 700);
    assertSameSamples(decoder.next()!, slice(planes, 300), note);
    assert(source.bytesRead < 2e6, `${note}: ${source.bytesRead} bytes read`);
  }
});

Deno.test("memory does not grow with a file's length, and each byte is read about once", () => {
  const bodies = {
    wav: [riff(fmt(), chunk("data", concat(), 0)), pcm(20000).bytes],
    mp3: [concat(), fixture("ordinary/mp3-vbr-no-header.mp3")],
    "joined mp3": [concat(), fixture("ordinary/mp3-cbr.mp3")],
    "joined flac": [concat(), fixture("ordinary/flac.flac")],
  };
  for (const [note, [head, body]] of Object.entries(bodies)) {
    const source = repeating(head, body, 100);
    using decoder = new Decoder(source);
    while (source.bytesRead < source.size / 4) decoder.next();
    const early = source.memory;
    while (decoder.next());
    assert(
      source.memory <= early + (128 << 10),
      `${note}: from ${early} to ${source.memory} bytes`,
    );
    assert(
      source.bytesRead < 1.5 * source.size,
      `${note}: ${source.bytesRead / source.size} times`,
    );
  }
});
