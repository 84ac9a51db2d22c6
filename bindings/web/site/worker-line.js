// The page's end of one Web Worker. src/worker.rs calls it, and worker.js is the other end.

export class WorkerLine {
  /**
   * @param {WebAssembly.Module} module the page's own, so that nothing is fetched or compiled again
   * @param {(message: Uint8Array) => void} deliver
   * @param {(cause: string) => void} fail
   */
  constructor(module, deliver, fail) {
    this.worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    /** @param {MessageEvent<Uint8Array | string>} event bytes, or the worker's last words */
    this.worker.onmessage = ({ data }) => (typeof data === "string" ? fail(data) : deliver(data));
    this.worker.onerror = () => fail("the browser could not start a worker; check the connection, and try again");
    this.worker.postMessage(module);
  }

  /** @param {Uint8Array} message */
  post(message) {
    this.worker.postMessage(message, [message.buffer]);
  }

  end() {
    this.worker.terminate();
  }
}
