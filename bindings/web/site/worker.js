// A Web Worker that does the window's long work. Its first message is the module, and the rest are requests.

import { Workshop, initSync } from "./arborlab.js";

const OUT_OF_MEMORY = "the work needed more memory than this browser gives a tab; ask for less, or use the desktop program";

/** @type {Workshop | undefined} */
let workshop;
/** @type {string | undefined} */
let panic;

/** @param {MessageEvent<WebAssembly.Module | Uint8Array>} event */
self.onmessage = ({ data }) => {
  if (workshop) {
    workshop.answer(data);
    return;
  }
  initSync({ module: data });
  workshop = new Workshop(
    (/** @type {Uint8Array} */ message) => self.postMessage(message, [message.buffer]),
    (/** @type {string} */ text) => (panic = text),
  );
};

/**
 * Tells the page why this worker has died. Rust stops the module after a panic, and also, with no
 * word, when it can get no more memory.
 * @param {Event} event
 * @param {unknown} error
 */
function die(event, error) {
  event.preventDefault();
  const isStopped = error instanceof WebAssembly.RuntimeError && /unreachable/i.test(error.message);
  const isOutOfMemory = panic ? panic.includes("capacity overflow") : isStopped;
  self.postMessage(isOutOfMemory ? OUT_OF_MEMORY : `the work ended in a fault: ${panic ?? error}`);
}

self.addEventListener("error", (event) => die(event, event.error));
self.addEventListener("unhandledrejection", (event) => die(event, event.reason));
