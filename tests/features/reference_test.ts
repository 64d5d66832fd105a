import assert from "node:assert/strict";
import { extract } from "../../mod.ts";
import { applied, audioOf, errorOfPeak, featureOf, tensorAt } from "./compare.ts";

const fixture = (name: string) => new URL(`../fixtures/features/${name}`, import.meta.url);
const bytes = Deno.readFileSync(fixture("arrays.f32"));
const rows = Deno.readTextFileSync(fixture("cases.jsonl")).trim().split("\n")
  .map((line) => JSON.parse(line));
const input = (name: string) => tensorAt(bytes, rows.find((row) => row.input === name).array);

const allCases = rows.filter((row) => row.input === undefined);

for (const [name, cases] of Map.groupBy(allCases, (row) => row.feature ?? row.function)) {
  Deno.test(`${name} agrees with its reference within 1e-4 of the peak`, async () => {
    for (const { feature, inputs, options, array } of cases) {
      const actual = feature === undefined
        ? await applied(name, inputs.map(input), options)
        : await extract(audioOf(input(inputs[0]), 16000), featureOf(name, options));
      const error = errorOfPeak(actual, tensorAt(bytes, array));
      assert(error <= 1e-4, `${inputs} with ${JSON.stringify(options)}: ${error}`);
    }
  });
}
