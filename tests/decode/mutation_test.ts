import assert from "node:assert/strict";
import { borrowedInstances } from "../../dsp-wasm/core.ts";
import { allFixtures, mutate, survive } from "./mutate.ts";

Deno.test("every damaged copy of a fixture ends as a result or a named failure", () => {
  const before = borrowedInstances();
  const outcomes = new Set<string>();
  allFixtures().forEach(({ path, bytes }, index) => {
    for (let seed = 16 * index; seed < 16 * (index + 1); seed++) {
      try {
        outcomes.add(survive(mutate(bytes, seed)));
      } catch (cause) {
        throw new Error(`${path} with seed ${seed}`, { cause });
      }
    }
  });
  assert.equal(borrowedInstances(), before);
  for (const outcome of ["ok", "damaged", "truncated", "corrupt", "not_audio"]) {
    assert(outcomes.has(outcome), `no case ended as ${outcome}`);
  }
});
