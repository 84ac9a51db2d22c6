// The site's program grows what the desktop's does. WebAssembly computes alike in every engine, so Node runs it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { desktop, farthestApart, loadProgram, scratchFolder } from "./driver.js";

const glue = await loadProgram();
const folder = scratchFolder();

const { presets, gardens } = JSON.parse(desktop("list", "--json"));
for (const name of new Set([...presets, ...gardens])) {
  test(`${name} is within 1 mm of the desktop's`, () => {
    desktop("grow", name, "-o", join(folder, "tree.csv"));
    const apart = farthestApart(Buffer.from(glue.grow(name, "tree.csv")), readFileSync(join(folder, "tree.csv")));
    assert.ok(apart <= 0.001, `a node is ${apart} m away`);
  });
}
