// The WebAssembly library's bytes, in a page or a worker. Bundlers know this form of URL.

export async function readWasm() {
  const beside = new URL("./lutmorph.wasm", import.meta.url);
  // In development, Vite before version 8 moves this module and leaves the file in the package.
  const url = beside.href.replace("/.vite/deps/", "/lutmorph/");
  const response = await fetch(url);
  // A development server may answer an unknown path with its page.
  if (!response.ok || response.headers.get("content-type")?.startsWith("text/html")) {
    throw new Error(`${url} is not served; serve it, or pass its bytes as { wasm }`);
  }
  return response.arrayBuffer();
}
