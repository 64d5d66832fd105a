// The mutation test, for as long as asked: deno run -A tests/decode/fuzz.ts [SECONDS] [SEED] [NAMES]
// NAMES is a pattern that picks fixtures. A case that fails is saved to a temporary file.
import { allFixtures, mutate, survive } from "./mutate.ts";

const [seconds = "60", firstSeed = "100000", names = ""] = Deno.args;
const fixtures = allFixtures().filter(({ path }) => new RegExp(names).test(path));
const deadline = performance.now() + 1000 * Number(seconds);
const outcomes: Record<string, number> = {};
let slowest = { milliseconds: 0, name: "" };
let seed = Number(firstSeed);

for (; performance.now() < deadline; seed++) {
  const { path, bytes } = fixtures[seed % fixtures.length];
  const name = `${path} with seed ${seed}`;
  const mutated = mutate(bytes, seed);
  const start = performance.now();
  let outcome = "FAULT";
  try {
    outcome = survive(mutated);
  } catch (error) {
    const saved = Deno.makeTempFileSync({ prefix: "wavemill-fuzz-" });
    Deno.writeFileSync(saved, mutated);
    console.error(`${name} (${saved}): ${error}`);
  }
  outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  const milliseconds = Math.round(performance.now() - start);
  if (milliseconds > slowest.milliseconds) slowest = { milliseconds, name };
}

const residentMegabytes = Math.round(Deno.memoryUsage().rss / 1e6);
console.log({ cases: seed - Number(firstSeed), outcomes, slowest, residentMegabytes });
Deno.exit(outcomes.FAULT ? 1 : 0);
