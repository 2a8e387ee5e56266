// The WebAssembly library's bytes, under node.
import { readFile } from "node:fs/promises";

export function readWasm() {
  return readFile(new URL("./lutmorph.wasm", import.meta.url));
}
