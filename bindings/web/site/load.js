// Downloads the program, unpacks it and compiles it.

import initUnpacker, { unpack } from "./unpack.js";

/**
 * @param {string} name
 * @param {(share: number | null) => void} onProgress
 * @returns {Promise<ArrayBuffer>}
 */
async function download(name, onProgress) {
  const response = await fetch(new URL(name, import.meta.url));
  if (!response.ok || !response.body) throw new Error(`${response.url} answers ${response.status}`);
  const length = Number(response.headers.get("Content-Length"));
  let received = 0;
  const counter = new TransformStream({
    transform(chunk, controller) {
      received += chunk.length;
      onProgress(length ? Math.min(received / length, 1) : null);
      controller.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(counter)).arrayBuffer();
}

/**
 * @param {(share: number | null) => void} onProgress told the share that has come, or null if the host gives no length
 * @returns {Promise<WebAssembly.Module>}
 */
export async function loadModule(onProgress) {
  // As bytes, neither file depends on the type that the host gives it.
  const [packed] = await Promise.all([
    download("arborlab.bin", onProgress),
    initUnpacker({ module_or_path: download("unpack_bg.wasm", () => {}) }),
  ]);
  return WebAssembly.compile(unpack(new Uint8Array(packed)));
}
