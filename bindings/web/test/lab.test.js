// The lab in Chromium. After each test, no console has shown an error and no request has left the origin.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { unzipSync } from "fflate";
import validator from "gltf-validator";
import { ROOT, desktop, difference, farthestApart, scratchFolder, sessionForTests } from "./driver.js";

const FROG = readFileSync(join(ROOT, "models/frog.obj"));
const folder = scratchFolder();
const session = await sessionForTests();
let firstTreeBytes = 0;

test("a student drops a crown, bends the tree, downloads and shares it", async () => {
  const user = await session.user();
  const tab = await session.open(user);
  await tab.plant((plant) => plant.crown === "teapot");
  firstTreeBytes = session.served.reduce((sum, size) => sum + size);
  // Leaves take a software adapter most of its time.
  await tab.click("Got it", "Leaves");

  await tab.drop({ "mine.obj": FROG });
  const colonized = await tab.plant((plant) => plant.crown === "mine.obj");
  await tab.click("colonization", "fractal");
  const fractal = await tab.plant((plant) => plant.generator === "fractal");
  assert.notEqual(fractal.shape, colonized.shape);

  // The pictures are taken with no branch in hand, so only the wood can differ.
  await tab.click("Modelling");
  const before = await tab.picture();
  await tab.pull(70, 30);
  await tab.page.mouse.up();
  await tab.plant((plant) => plant.edits === 1);
  await tab.click("Modelling");
  const bent = await tab.plant();
  assert.ok(difference(before, await tab.picture()) > 0.01, "the picture shows no bend");

  const model = await tab.download("Leaves", "Export…", "Download");
  const { issues, info } = await validator.validateBytes(new Uint8Array(model.bytes));
  assert.deepEqual([model.name, issues.numErrors], ["teapot-tree.glb", 0]);
  assert.ok(info.totalTriangleCount > bent.branches);

  await tab.click("Copy link");
  await tab.control(/cannot hold mine\.obj/);
  const link = await tab.page.evaluate(() => navigator.clipboard.readText());
  assert.equal(link, tab.page.url());
  const friend = await session.open(await session.user(), link);
  await friend.control(/This link needs mine\.obj/);
  await friend.drop({ "mine.obj": FROG });
  assert.equal((await friend.plant((plant) => plant.crown === "mine.obj")).shape, bent.shape);
  await friend.page.close();

  await tab.page.reload();
  assert.equal((await tab.plant()).shape, bent.shape);
  assert.match(await tab.page.title(), /•/);
  assert.ok(!(await tab.shows(/Things to try/)));
});

test("the first tree took under 6 MB", (t) => {
  t.diagnostic(`${firstTreeBytes} bytes`);
  assert.ok(firstTreeBytes > 1e6 && firstTreeBytes < 6e6);
});

test("a comparison gives a verdict, and a report that says where it was timed", async () => {
  const tab = await session.open(await session.user(), `${session.address}#preset=plant-a`);
  await tab.drop({ "small.toml": "branches = 300\ncrown = { shape = 'frog', resolution = 48 }" });
  await tab.plant((plant) => plant.crown === "frog");
  await tab.click("Got it", "Compare");
  await tab.control(/medians of 5 seeds:/);
  const report = await tab.download("Save report…");
  assert.equal(report.name, "report.zip");
  const files = unzipSync(report.bytes);
  assert.match(Buffer.from(files["report/report.html"]).toString(), /browser/i);
  assert.match(Buffer.from(files["report/runs.csv"]).toString(), /colonization[^]*fractal|fractal[^]*colonization/);
});

test("a link holds an edited grammar, and opens as the same tree in a new tab", async () => {
  const user = await session.user();
  const tab = await session.open(user, `${session.address}#preset=plant-a`);
  await tab.click("Grammar text");
  await tab.page.keyboard.press("Control+a");
  await tab.page.keyboard.type("axiom: F[+F][-F]F");
  const typed = await tab.plant((plant) => plant.branches === 4);
  assert.equal(new URL(tab.page.url()).hash, "", "the address still holds the old tree");
  await tab.click("Copy link");
  const other = await session.open(user, tab.page.url());
  assert.equal((await other.plant()).shape, typed.shape);

  await other.page.goto(tab.page.url().slice(0, -9));
  await other.control(/damaged or cut short/);
  await other.page.goto(`${session.address}#recipe=${"A".repeat(70_000)}`);
  await other.control(/over the limit of 60000 characters/);
  assert.equal((await other.plant()).shape, typed.shape);

  await tab.page.close();
  assert.equal((await (await session.open(user)).plant()).shape, typed.shape, "closing the tab lost the work");
});

test("a recipe goes from the desktop to the browser and back, with its crown", async () => {
  const path = (name) => join(folder, name);
  writeFileSync(path("mine.obj"), FROG);
  desktop("grow", "--crown", path("mine.obj"), "--branches", "500", "-o", path("sent/tree.toml"), "-o", path("sent.csv"));
  const tab = await session.open(await session.user(), `${session.address}#preset=plant-a`);
  await tab.drop({ "mine.obj": FROG, "tree.toml": readFileSync(path("sent/tree.toml")) });
  await tab.plant((plant) => plant.crown?.endsWith("mine.obj"));
  const skeleton = await tab.download("Export…", /\(\.glb\)/, /\(\.csv\)/, "Download");
  assert.ok(farthestApart(skeleton.bytes, readFileSync(path("sent.csv"))) <= 0.001);

  const archive = await tab.download("Export…", /\(\.csv\)/, /\(\.obj\)/, "Download");
  assert.equal(archive.name, "tree.zip");
  assert.ok(["tree.obj", "tree.mtl"].every((name) => name in unzipSync(archive.bytes)));

  const saved = await tab.download("File", /^Save(?! as)/);
  writeFileSync(path(saved.name), saved.bytes);
  desktop("grow", path("tree.toml"), "-o", path("back.csv"));
  assert.ok(farthestApart(skeleton.bytes, readFileSync(path("back.csv"))) <= 0.001);

  await tab.click("File");
  const [chooser] = await Promise.all([tab.page.waitForEvent("filechooser"), tab.click(/^Open…/)]);
  await chooser.setFiles({ name: "fork.lsys", mimeType: "text/plain", buffer: Buffer.from("axiom: F[+F]-F") });
  await tab.plant((plant) => plant.branches === 3);
});

test("on an upright tablet every control is on screen, and two fingers zoom", async () => {
  const user = await session.user({ viewport: { width: 768, height: 1024 }, hasTouch: true });
  const tab = await session.open(user, `${session.address}#preset=plant-a`);
  await tab.page.touchscreen.tap(...(await tab.control("Got it")).at);
  await tab.until("the hint gone", ({ controls }) => controls.every(({ label }) => label !== "Got it"));
  const places = [];
  for (const label of ["File", "Help", "Gallery…", "Copy link", "Export…"]) {
    places.push((await tab.control(label)).at[0]);
  }
  assert.ok(places.every((x, index) => x + 40 < (places[index + 1] ?? 780)), `the top row is at ${places}`);
  assert.ok((await tab.control("Grammar text")).at[1] > (await tab.control("Scene")).at[1] + 200);

  const before = await tab.plant();
  const [x, y] = (await tab.control("Scene")).at;
  const screen = await user.newCDPSession(tab.page);
  for (const [type, reach] of [["touchStart", 40], ["touchMove", 42], ["touchMove", 80], ["touchEnd"]]) {
    const touchPoints = reach ? [-1, 1].map((side, id) => ({ id, x: x + side * reach, y })) : [];
    await screen.send("Input.dispatchTouchEvent", { type, touchPoints });
    await tab.frames();
  }
  const after = await tab.plant();
  const fromMiddle = ({ limb }) => Math.hypot(limb[0] - x, limb[1] - y);
  assert.ok(Math.abs(fromMiddle(after) / fromMiddle(before) - 2) < 0.3, `${before.limb} went to ${after.limb}`);
  assert.equal(after.shape, before.shape);
});

test("with no WebGPU, the page says which browsers have it and downloads no program", async () => {
  const page = await (await session.user()).newPage();
  await page.addInitScript(() => delete Navigator.prototype.gpu);
  session.served = [];
  await page.goto(session.address);
  assert.match(await page.locator("section:visible", { hasText: "WebGPU" }).innerText(), /Chrome[^]*Safari[^]*Firefox/);
  assert.ok(Math.max(...session.served) < 1e6);
});
