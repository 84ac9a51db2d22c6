// Serves the built site under a sub-path, and drives it in Chromium as a user does: by labels and the mouse.
// SITE, ARBORLAB and CHROMIUM name the site's folder, the desktop's program and the browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { PNG } from "pngjs";
import sirv from "sirv";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const SITE = process.env.SITE ?? join(ROOT, "target/site");
const ARBORLAB = process.env.ARBORLAB ?? join(ROOT, "target/debug/arborlab");
const SUB_PATH = "/course/lab/";
/** Only a hang takes this long, even on a software adapter and a busy machine. */
const PATIENCE_MS = 240_000;
const SOFTWARE_WEBGPU = [
  "--enable-unsafe-webgpu",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
  "--use-webgpu-adapter=swiftshader",
  "--use-angle=swiftshader",
];

export const desktop = (...args) => execFileSync(ARBORLAB, args, { encoding: "utf8", stdio: "pipe" });

/** The site's program, running in Node with no page. */
export async function loadProgram() {
  const start = async (name, module) => {
    const glue = await import(`data:text/javascript;base64,${readFileSync(join(SITE, name), "base64")}`);
    glue.initSync({ module });
    return glue;
  };
  const { unpack } = await start("unpack.js", readFileSync(join(SITE, "unpack_bg.wasm")));
  return start("arborlab.js", unpack(readFileSync(join(SITE, "arborlab.bin"))));
}

/** A folder that goes when the tests end. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "arborlab-"));
  after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A session in which each test starts with no tabs, and fails if it meets a fault. */
export async function sessionForTests() {
  const session = await Session.start();
  afterEach(async () => {
    await Promise.all(session.browser.contexts().map((context) => context.close()));
    assert.deepEqual(session.faults.splice(0), []);
  });
  after(() => session.end());
  return session;
}

export class Session {
  /** Errors in any console, and requests to anywhere but the site. */
  faults = [];
  /** The size of each file that the host was asked for, as often as it was asked. */
  served = [];

  static async start() {
    const session = new Session();
    const files = sirv(SITE, { dev: true });
    session.server = createServer((request, response) => {
      if (!request.url.startsWith(SUB_PATH)) return response.writeHead(404).end();
      request.url = request.url.slice(SUB_PATH.length - 1);
      session.served.push(statSync(join(SITE, request.url), { throwIfNoEntry: false })?.size ?? 0);
      files(request, response);
    });
    await once(session.server.listen(0, "127.0.0.1"), "listening");
    session.address = `http://127.0.0.1:${session.server.address().port}${SUB_PATH}`;
    const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
    session.browser = await chromium.launch({ executablePath, args: SOFTWARE_WEBGPU });
    return session;
  }

  /** A new user, with nothing stored. */
  async user(options = {}) {
    const permissions = ["clipboard-read", "clipboard-write"];
    const context = await this.browser.newContext({ viewport: { width: 1024, height: 700 }, permissions, ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    context.on("console", (message) => message.type() === "error" && this.faults.push(message.text()));
    context.on("weberror", (error) => this.faults.push(String(error.error())));
    context.on("request", (request) => {
      if (!request.url().replace(/^blob:/, "").startsWith(new URL(this.address).origin)) this.faults.push(request.url());
    });
    return context;
  }

  async open(user, address = this.address) {
    const tab = new Tab(await user.newPage(), this);
    await tab.page.goto(address);
    await tab.settle();
    return tab;
  }

  async end() {
    await this.browser.close();
    this.server.close();
  }
}

export class Tab {
  constructor(page, session) {
    this.page = page;
    this.session = session;
  }

  async state() {
    return JSON.parse((await this.page.evaluate(() => globalThis.lab?.describe())) ?? "null");
  }

  /** Waits until a function of the window's state gives something, and returns that. */
  async until(what, find) {
    for (const start = Date.now(); ; await sleep(100)) {
      const state = await this.state();
      const found = state && find(state);
      if (found) return found;
      if (Date.now() - start > PATIENCE_MS || (await this.page.isVisible("#failure"))) {
        const shown = state?.controls.map(textOf).filter(Boolean).join(" | ") ?? (await this.page.innerText("#cover"));
        assert.fail(`never saw ${what}; the window shows: ${shown}\n${this.session.faults.join("\n")}`);
      }
    }
  }

  /** Lets the window see what was done, and draw what follows from it. */
  frames() {
    return this.page.evaluate(async () => {
      for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    });
  }

  async settle() {
    await this.frames();
    return this.until("the window at rest", (state) => !state.isBusy && state.controls.length > 0 && state);
  }

  /** Waits for a plant at rest, of which a test holds. */
  plant(test = () => true) {
    return this.until(`a plant with ${test}`, ({ isBusy, plants }) => !isBusy && plants.slice(0, 1).find(test));
  }

  /** Waits for a control with this label, or with a text that matches. */
  control(wanted) {
    const matches = (text) => (wanted instanceof RegExp ? wanted.test(text ?? "") : text === wanted);
    const isIt = ({ label, value }) => matches(label) || matches(value);
    return this.until(wanted, (state) => state.controls.find(isIt));
  }

  async shows(pattern) {
    return (await this.state()).controls.some((control) => pattern.test(textOf(control)));
  }

  async click(...labels) {
    for (const label of labels) {
      // A menu or a dialog finds its place in its second frame.
      await this.control(label);
      await this.frames();
      await this.page.mouse.click(...(await this.control(label)).at);
      await this.frames();
    }
  }

  /** Drops files, given as names with their contents. */
  async drop(files) {
    const contents = Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
    const dataTransfer = await this.page.evaluateHandle((contents) => {
      const transfer = new DataTransfer();
      for (const [name, data] of contents) {
        transfer.items.add(new File([Uint8Array.from(atob(data), (byte) => byte.charCodeAt(0))], name));
      }
      return transfer;
    }, contents);
    await this.page.dispatchEvent("#canvas", "drop", { dataTransfer });
  }

  /** Takes hold of the first limb, and pulls it. The button stays down. */
  async pull(right, down) {
    const [x, y] = (await this.plant()).limb;
    await this.page.mouse.move(x, y);
    await this.page.mouse.down();
    await this.frames();
    await this.page.mouse.move(x + 10, y);
    await this.page.waitForFunction(() => getComputedStyle(document.querySelector("canvas")).cursor === "grabbing");
    await this.page.mouse.move(x + right, y + down);
    await this.frames();
  }

  /** Clicks, and returns the name and the bytes of the download that follows. */
  async download(...labels) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.click(...labels)]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  /** The pixels of the scene, with none of the panels or cards round it. */
  async picture() {
    const [x, y] = (await this.control("Scene")).at;
    const clip = { x: x - 150, y: y - 200, width: 300, height: 320 };
    return PNG.sync.read(await this.page.screenshot({ clip })).data;
  }
}

const textOf = ({ label, value }) => [label, value].filter(Boolean).join(" ");

/** The share of two pictures' colour values that plainly differ. */
export function difference(first, second) {
  return first.filter((value, index) => Math.abs(value - second[index]) > 24).length / first.length;
}

/** The farthest that a node of one CSV skeleton is from its twin in another, in place or in radius, in metres. */
export function farthestApart(first, second) {
  const rows = (csv) => String(csv).trim().split("\n").slice(1).map((line) => line.split(",").map(Number));
  const [ours, theirs] = [rows(first), rows(second)];
  assert.ok(ours.length > 1, "the skeleton is empty");
  assert.equal(ours.length, theirs.length, "the counts of nodes differ");
  return ours.reduce((farthest, [id, parent, x, y, z, radius], row) => {
    const twin = theirs[row];
    assert.equal(parent, twin[1], `node ${id} has another parent`);
    return Math.max(farthest, Math.hypot(x - twin[2], y - twin[3], z - twin[4]), Math.abs(radius - twin[5]));
  }, 0);
}
