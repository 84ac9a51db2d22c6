// Downloads the program, which is packed with gzip, and compiles it as it arrives.

/**
 * @param {(share: number | null) => void} onProgress told the share that has come, or null if the host gives no length
 * @returns {Promise<WebAssembly.Module>}
 */
export async function loadModule(onProgress) {
  const response = await fetch(new URL("arborlab.bin", import.meta.url));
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
  const bytes = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compileStreaming(new Response(bytes, { headers: { "Content-Type": "application/wasm" } }));
}
