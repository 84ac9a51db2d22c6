// Times each generator in Chromium and on one thread of the desktop's program. `scripts/web-benchmark` runs it.
//
// Both sides time as `arborlab compare` does: in the teapot, warmed up by calibration, as a median of runs.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Session, desktop } from "./test/driver.js";

const BRANCHES = Number(process.argv[2] ?? 10_000);
const REPEATS = 9;
/** The most times as long that a generator may take in the browser. */
const TARGET = 2.5;

/**
 * @param {string} generator
 * @returns {number} milliseconds
 */
function timeOnDesktop(generator) {
  const folder = mkdtempSync(join(tmpdir(), "arborlab-"));
  const options = `--generators ${generator} --branches ${BRANCHES} --repeats ${REPEATS} --seeds 1 --threads 1`;
  const report = desktop("compare", ...options.split(" "), "--no-pictures", "--json", "-o", folder);
  rmSync(folder, { recursive: true });
  return JSON.parse(report).summary[0].ms;
}

/**
 * Runs in the browser.
 * @param {[string, number, number]} terms the generator, the branches and the repeats
 * @returns {Promise<number>} milliseconds
 */
async function timeInBrowser(terms) {
  const [glue, { loadModule }] = await Promise.all([import("./arborlab.js"), import("./load.js")]);
  await glue.default({ module_or_path: await loadModule(() => {}) });
  return glue.timeGenerator(...terms);
}

const session = await Session.start();
try {
  console.log(`${BRANCHES} branches, Chromium ${session.browser.version()}\n`);
  console.log("| Generator | One native thread, ms | Browser, ms | Ratio |\n|---|---|---|---|");
  // Any file of the site will do as a page, and this one draws nothing meanwhile.
  const page = await (await session.user()).newPage();
  await page.goto(`${session.address}page.css`);
  for (const generator of JSON.parse(desktop("list", "--json")).generators) {
    const native = timeOnDesktop(generator);
    const browser = await page.evaluate(timeInBrowser, [generator, BRANCHES, REPEATS]);
    console.log(`| ${generator} | ${native.toPrecision(3)} | ${browser.toPrecision(3)} | ${(browser / native).toFixed(2)} |`);
    if (browser > TARGET * native) process.exitCode = 1;
  }
} finally {
  await session.end();
}
if (process.exitCode) console.error(`error: a ratio is over ${TARGET}`);
