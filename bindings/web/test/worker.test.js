// Long work in Chromium's workers: every export, the gallery, fitting, tuning, cancelling, limits, and a worker's death.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { test } from "node:test";
import { unzipSync } from "fflate";
import { PNG } from "pngjs";
import { desktop, scratchFolder, sessionForTests } from "./driver.js";

const SMALL = "branches = 150\ncrown = { shape = 'sphere', resolution = 24 }\nparameters = { 'leaves.show' = false }";
const folder = scratchFolder();
const path = (name) => join(folder, name);
writeFileSync(path("small.toml"), SMALL);
const session = await sessionForTests();

async function openSmallTree() {
  const tab = await session.open(await session.user(), `${session.address}#preset=plant-a`);
  await tab.drop({ "small.toml": SMALL });
  await tab.plant((plant) => plant.crown === "sphere");
  return tab;
}

/** A file that the desktop's program makes of the small tree. */
function fromDesktop(name, ...options) {
  desktop("grow", path("small.toml"), ...options, "-o", path(name));
  return readFileSync(path(name));
}

test("every format downloads, and each model is the size of the desktop's", async () => {
  const tab = await openSmallTree();
  let shown = /\(\.glb\)$/;
  const download = async (ending, ...labels) => {
    const wanted = new RegExp(`\\(\\.${ending}\\)$`);
    await tab.click("Export…", shown, wanted, ...labels);
    shown = wanted;
    if (ending === "stl") await tab.control(/triangles, .* MB/);
    const { name, bytes } = await tab.download("Download");
    return extname(name) === ".zip" ? unzipSync(bytes)[`small.${ending}`] : bytes;
  };
  for (const ending of ["obj", "ply", "rib", "svg", "csv", "swc", "glb"]) {
    const ratio = (await download(ending)).length / fromDesktop(`small.${ending}`).length;
    assert.ok(Math.abs(ratio - 1) < 0.02, `the ${ending} file is ${ratio} times the desktop's`);
  }
  // An STL has a header of 84 bytes, and 50 for each triangle. The dialog's first budget is 5,000.
  const triangles = ((await download("stl", "Triangles")).length - 84) / 50;
  assert.ok(Number.isInteger(triangles) && triangles > 1000 && triangles <= 5000, `${triangles} triangles`);

  const { data } = PNG.sync.read(await download("png"));
  assert.ok(data[2] > data[0] && data.at(-3) > data.at(-2), "the picture has no blue sky over green grass");
  await tab.click("Export…", shown, /\(\.gif\)$/, "48");
  await tab.page.keyboard.press("Control+a");
  await tab.page.keyboard.type("2\n");
  const film = (await tab.download("Download")).bytes;
  // Each frame has a graphic control block, which gives it 5 hundredths of a second.
  assert.equal(film.toString("hex").match(/21f904..0500/g).length, 2);
});

test("a long growth is cancelled, a dead worker is replaced, and too large a tree is refused", async () => {
  const tab = await openSmallTree();
  await tab.drop({ "large.toml": "branches = 1500000" });
  await tab.control("Cancel growth");
  const ended = Promise.race(tab.page.workers().map((worker) => once(worker, "close")));
  await tab.click("Cancel growth");
  await ended;

  await tab.drop({ "small.toml": SMALL });
  await tab.plant((plant) => plant.crown === "sphere");
  for (const worker of tab.page.workers()) {
    await worker.evaluate(() => {
      performance.now = () => {
        throw new Error("no clock");
      };
    });
  }
  await tab.drop({ "other.toml": `seed = 2\n${SMALL}` });
  await tab.control(/the work ended in a fault: .*no clock/);

  await tab.drop({ "huge.toml": "branches = 3000000" });
  await tab.control(/outside the limits of 1 to 2000000/);
  await tab.drop({ "fork.lsys": "axiom: F[+F]-F" });
  await tab.plant((plant) => plant.branches === 3);
});

test("a stopped search for a grammar keeps its best so far", async () => {
  const tab = await openSmallTree();
  await tab.drop({ "tree.png": fromDesktop("tree.png", "--size", "200x200", "--backdrop", "white") });
  await tab.click("Rules");
  await tab.settle();
  await tab.click("Find a grammar");
  await tab.control("Fitness of the best candidate");
  await tab.click("Stop");
  await tab.control(/candidates, when stopped/);
});

test("the timeline plays a growth, and a scan is compared with and tuned to", async () => {
  const tab = await openSmallTree();
  await tab.click("Timeline", "Step forward");
  await tab.drop({ "scan.csv": fromDesktop("scan.csv") });
  await tab.plant((plant) => plant.generator === "skeleton");
  await tab.click("Got it", "Compare");
  await tab.control("dissimilarity");
  await tab.click("Tune");
  await tab.control(/on unseen seeds/);
});
