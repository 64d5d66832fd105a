import assert from "node:assert/strict";
import { DTYPES } from "../../formats/tensors.ts";
import { json, npy, npz, parseNpy, type Tensor, toBytes } from "../../mod.ts";
import { chirps, ragged } from "../formats/signals.ts";
import { tempDir } from "../support.ts";
import { python } from "./peers.ts";

const WRITE = `
import itertools, json, sys, numpy as np
folder, dtypes = sys.argv[1], sys.argv[2:]
rng, names = np.random.default_rng(1), []
shapes = [(), (0,), (3, 0, 2), (5,), (3, 4), (2, 1, 3, 4)]
for dtype, shape, order, endian in itertools.product(dtypes, shapes, "CF", "<>"):
    values = rng.uniform(0, 100, shape) + (1j * rng.normal(size=shape) if "complex" in dtype else 0)
    array = np.array(values > 50 if dtype == "bool" else values).astype(dtype)
    name = str(len(names))
    with open(f"{folder}/{name}.npy", "wb") as file:
        stored = array.astype(array.dtype.newbyteorder(endian), order=order)
        np.lib.format.write_array(file, stored, (1 + len(names) % 3, 0))
    np.save(f"{folder}/{name}.plain.npy", array)
    names.append(name)
print(json.dumps(names))`;

const COMPARE = `
import json, sys, zipfile, numpy as np
folder = sys.argv[1]
lists = json.load(open(f"{folder}/all.json"))
for path in (f"{folder}/stored.npz", f"{folder}/deflated.npz"):
    assert zipfile.ZipFile(path).testzip() is None
    for name, array in np.load(path).items():
        expected = np.load(f"{folder}/{name}.npy")
        assert array.dtype.name == expected.dtype.name and np.array_equal(array, expected), name
        pairs = np.stack([array.real, array.imag], -1) if array.dtype.kind == "c" else array
        assert lists[name] == pairs.tolist(), name
print(len(np.load(path)))`;

Deno.test("every dtype, order, byte order and version goes from NumPy and back", async () => {
  using dir = tempDir();
  const tensors: Record<string, Tensor> = {};
  const names = await python(WRITE, dir.path, ...Object.keys(DTYPES));
  for (const name of names) {
    tensors[name] = parseNpy(await Deno.readFile(`${dir.path}/${name}.npy`));
    const plain = await Deno.readFile(`${dir.path}/${name}.plain.npy`);
    assert.deepEqual(await toBytes(npy(tensors[name])), plain, name);
  }
  await Deno.writeFile(`${dir.path}/stored.npz`, await toBytes(npz(tensors)));
  await Deno.writeFile(`${dir.path}/deflated.npz`, await toBytes(npz(tensors, { compress: true })));
  await Deno.writeFile(`${dir.path}/all.json`, await toBytes(json(tensors)));
  assert.equal(await python(COMPARE, dir.path), 14 * 6 * 2 * 2);
});

Deno.test("NumPy reads streamed audio as (channels, frames)", async () => {
  using dir = tempDir();
  for (const [channels, frames] of [[1, 4001], [3, 4001], [2, 0]]) {
    const planes = chirps(frames, 8000, channels);
    await Deno.writeFile(`${dir.path}/a.npy`, await toBytes(npy(ragged(planes, 8000))));
    const load = "import sys, numpy; print(numpy.load(sys.argv[1]).tolist())";
    assert.deepEqual(await python(load, `${dir.path}/a.npy`), planes.map((plane) => [...plane]));
  }
});
