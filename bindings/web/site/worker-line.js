// The page's end of one Web Worker. src/worker.rs calls it, and worker.js is the other end.

/**
 * @typedef {object} WorkerLine
 * @property {(message: Uint8Array) => void} post
 * @property {() => void} end
 */

/**
 * @param {WebAssembly.Module} module the page's own, so that nothing is fetched or compiled again
 * @param {(message: Uint8Array) => void} deliver
 * @param {(cause: string) => void} fail
 * @returns {WorkerLine}
 */
export function startWorker(module, deliver, fail) {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  /** @param {MessageEvent<Uint8Array | string>} event bytes, or the worker's last words */
  worker.onmessage = ({ data }) => (typeof data === "string" ? fail(data) : deliver(data));
  worker.onerror = () => fail("the browser could not start a worker; check the connection, and try again");
  worker.postMessage(module);
  return { post: (message) => worker.postMessage(message, [message.buffer]), end: () => worker.terminate() };
}
