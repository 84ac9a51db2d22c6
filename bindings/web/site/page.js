// Starts the lab, and does for it what only the page can: files, downloads and the address.

import init, { checkFileSize, putFile, start } from "./arborlab.js";
import { loadModule } from "./load.js";
import * as store from "./store.js";
import { startWorker } from "./worker-line.js";

/** The lab's shortcuts that a browser has its own use for. The window claims Ctrl+O and Ctrl+S itself. */
const CLAIMED_WITH_CONTROL = ["d", "e", "g", "y"];
const CLAIMED_ALONE = ["F1", "F2", "F3", "F4"];
const STOPPED = "It ran out of memory, or met a fault that the browser's console describes. A reload brings your work back.";

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const canvas = /** @type {HTMLCanvasElement} */ (element("canvas"));
const chooser = /** @type {HTMLInputElement} */ (element("chooser"));
const progress = /** @type {HTMLProgressElement} */ (element("progress"));

/** @type {import("./arborlab.js").Lab} */
let lab;

/**
 * Covers the window with one of the page's messages.
 * @param {"no-webgpu" | "insecure" | "failure"} id
 */
function cover(id) {
  element("cover").hidden = false;
  for (const section of document.querySelectorAll("section")) section.hidden = section.id !== id;
}

/** @param {unknown} reason */
function fail(reason) {
  // The first failure is the cause of any others.
  element("reason").textContent ||= reason instanceof Error ? reason.message : String(reason);
  cover("failure");
}

/**
 * @param {string} name
 * @param {Uint8Array} bytes
 */
function keepFile(name, bytes) {
  store.keepFile(name, new Blob([bytes])).catch((error) => {
    lab.report(`${name} cannot be kept in this browser, so drop it again after a reload: ${error?.message}`);
  });
}

/** What the window asks of the page. `src/page.rs` has the other side. */
const site = {
  keptWork: store.keptWork,
  keepWork: store.keepWork,
  isFirstVisit: store.isFirstVisit,
  keepFile,
  fail,
  startWorker,

  /** @returns {boolean} */
  isByTouch: () => matchMedia("(pointer: coarse)").matches,

  /** @param {string} accepted */
  chooseFiles(accepted) {
    // A tablet greys out endings that it does not know, and a model needs files of other kinds beside it.
    chooser.accept = site.isByTouch() || accepted.includes(".obj") ? "" : accepted;
    chooser.value = "";
    chooser.click();
  },

  /**
   * @param {string} name
   * @param {Uint8Array} bytes
   */
  download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    // No event tells when the browser has finished reading it.
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },

  /**
   * @param {string} fragment
   * @returns {string}
   */
  setFragment(fragment) {
    const address = new URL(location.href);
    address.hash = fragment;
    history.replaceState(null, "", address);
    return address.href;
  },

  /** @param {string} title */
  setTitle(title) {
    document.title = title;
  },
};

/**
 * Reads files into the tab, and returns the paths of those that it could take.
 * @param {File[]} files
 * @returns {Promise<string[]>}
 */
async function takeFiles(files) {
  const paths = [];
  for (const file of files) {
    try {
      checkFileSize(file.name, file.size);
      const buffer = await file.arrayBuffer().catch(() => {
        throw new Error(`${file.name} cannot be read; if it is a folder, drop the files in it`);
      });
      paths.push(putFile(file.name, new Uint8Array(buffer)));
      keepFile(file.name, new Uint8Array(buffer));
    } catch (error) {
      lab.report(error.message);
    }
  }
  return paths;
}

function openLinkInAddress() {
  if (location.hash) lab.openLink(location.href);
}

function listen() {
  addEventListener("hashchange", openLinkInAddress);
  chooser.addEventListener("change", async () => lab.takeChosenFiles(await takeFiles([...(chooser.files ?? [])])));
  // The canvas lets no event past it, so these are caught on their way down.
  addEventListener("drop", async (event) => lab.openFiles(await takeFiles([...(event.dataTransfer?.files ?? [])])), true);
  addEventListener(
    "keydown",
    (event) => {
      const claimed = event.ctrlKey || event.metaKey ? CLAIMED_WITH_CONTROL : CLAIMED_ALONE;
      if (claimed.includes(event.key)) event.preventDefault();
    },
    true,
  );
}

async function main() {
  if (!isSecureContext) return cover("insecure");
  if (!(await navigator.gpu?.requestAdapter())) return cover("no-webgpu");
  const module = await loadModule((share) => {
    if (share !== null) progress.value = share;
  });
  await init({ module_or_path: module });
  if (!location.hash) store.inheritWork();
  // With no storage there is nothing to bring back, and the window says so when it has work to keep.
  for (const { name, blob } of await store.keptFiles().catch(() => [])) {
    putFile(name, new Uint8Array(await blob.arrayBuffer()));
  }
  lab = await start(canvas, site);
  openLinkInAddress();
  listen();
  element("cover").hidden = true;
  canvas.focus();
  // For tests, and for the curious at the console.
  Object.assign(globalThis, { lab });
}

element("reload").addEventListener("click", () => location.reload());
element("afresh").addEventListener("click", () => {
  store.discardWork();
  site.setFragment("");
  location.reload();
});
// A panic, or running out of memory, ends the program with this kind of error.
addEventListener("error", ({ error }) => error instanceof WebAssembly.RuntimeError && fail(STOPPED));
addEventListener("unhandledrejection", ({ reason }) => reason instanceof WebAssembly.RuntimeError && fail(STOPPED));
main().catch(fail);
