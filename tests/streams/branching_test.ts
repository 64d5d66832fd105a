import assert from "node:assert/strict";
import { filter, fork, items, joinByKey, map, merge, partition } from "../../mod.ts";
import { endings, pause } from "../pipelines.ts";
import { random } from "../support.ts";

function numbered(count: number, seen = { made: 0, closed: false }) {
  return items(function* () {
    try {
      while (seen.made < count) yield { key: `${seen.made}`, n: seen.made++ };
    } finally {
      seen.closed = true;
    }
  }());
}

const failAt = (bad: number) => ({ n }: { n: number }) => {
  if (n === bad) throw new Error("bad");
};

Deno.test("partition separates results, and streams can be read one after another", async () => {
  const { even, odd, failed, skipped } = partition(
    numbered(100).pipeThrough(map(failAt(3))).pipeThrough(
      filter(({ n }) => n !== 4),
    ),
    ["even", "odd"],
    ({ n }) => n === 5 ? "five" as never : n % 2 ? "odd" : "even",
  );
  assert.equal((await Array.fromAsync(even)).length, 49);
  assert.equal((await Array.fromAsync(odd)).length, 48);
  assert.deepEqual(await Array.fromAsync(failed, ({ key, stage }) => [key, stage]), [["3", "map"], [
    "5",
    "partition",
  ]]);
  assert.deepEqual(await endings(skipped), ["4 skipped"]);
});

Deno.test("fork holds a bounded backlog for a slow branch", async () => {
  const seen = { made: 0, closed: false };
  const [fast, slow] = fork(numbered(1000, seen));
  const all = Array.fromAsync(fast);
  await pause(20);
  assert.equal(seen.made, 16);
  assert.equal((await Array.fromAsync(slow)).length, 1000);
  assert.equal((await all).length, 1000);
});

Deno.test("a cancelled branch holds up no other, and the last one cancels the source", async () => {
  const seen = { made: 0, closed: false };
  const [kept, dropped] = fork(numbered(Infinity, seen));
  const reader = kept.getReader();
  const reading = Promise.all(Array.from({ length: 50 }, () => reader.read()));
  await pause(5);
  await dropped.cancel();
  await reading;
  assert.equal(seen.closed, false);
  await reader.cancel();
  assert.equal(seen.closed, true);
});

Deno.test("an error of the source reaches every branch, and ends a merge", async () => {
  const source = new ReadableStream({ pull: () => Promise.reject(new Error("gone")) });
  await assert.rejects(Array.fromAsync(merge(...fork(source, 3))), /gone/);
});

Deno.test("merge gives a failure from before the fork once", async () => {
  const results = merge(...fork(numbered(2).pipeThrough(map(failAt(0)))));
  assert.deepEqual((await endings(results)).sort(), ["0 step_threw", "1 ok", "1 ok"]);
});

Deno.test("joinByKey gives each key once, whatever the speeds of the branches", async () => {
  const next = random(4);
  const seen = { made: 0, closed: false };
  const [a, b, c] = fork(numbered(120, seen).pipeThrough(map(failAt(7))), 3);
  const joined = joinByKey({
    fast: a.pipeThrough(map(failAt(20))),
    slow: b.pipeThrough(map(({ n }) => pause(next.between(0, 2)).then(() => ({ square: n * n })))),
    picky: c.pipeThrough(filter(({ n }) => n !== 30 && n !== 20)),
  });
  const ends = new Map();
  for await (const result of joined) {
    assert(!ends.has(result.key));
    ends.set(result.key, result.status);
    if (result.status === "ok") assert.equal(result.slow.square, result.fast.n ** 2);
    assert(seen.made - ends.size < 32, "the fast branch has run away");
  }
  assert.equal(ends.size, 120);
  assert.deepEqual([...ends].filter(([, status]) => status !== "ok"), [["7", "failed"], [
    "20",
    "failed",
  ], ["30", "skipped"]]);
});

Deno.test("a failure releases its key before the other branches arrive", async () => {
  const reader = joinByKey({
    failing: numbered(1).pipeThrough(map(failAt(0))),
    silent: new ReadableStream<never>(),
  }).getReader();
  assert.equal((await reader.read()).value?.status, "failed");
  await reader.cancel();
});

Deno.test("a key that one branch never gives fails at the end", async () => {
  assert.deepEqual(await endings(joinByKey({ a: numbered(2), b: numbered(1) })), [
    "0 ok",
    "1 unmatched",
  ]);
});
