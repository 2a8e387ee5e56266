// The WebAssembly library's bytes: under node, in a page or in a worker.

// Named by a variable, so that no bundler and no browser tries to resolve it.
const FILES = "node:fs/promises";

export async function readWasm() {
  // Bundlers know this form of URL.
  const beside = new URL("./lutmorph.wasm", import.meta.url);
  if (beside.protocol === "file:" && globalThis.process?.versions?.node) {
    const { readFile } = await import(/* @vite-ignore */ /* webpackIgnore: true */ FILES);
    return readFile(beside);
  }
  // In development, Vite before version 8 moves this module and leaves the file in the package.
  const url = beside.href.replace("/.vite/deps/", "/lutmorph/");
  const response = await fetch(url);
  // A development server may answer an unknown path with its page.
  if (!response.ok || response.headers.get("content-type")?.startsWith("text/html")) {
    throw new Error(`${url} is not served; serve it, or pass its bytes as { wasm }`);
  }
  return response.arrayBuffer();
}
