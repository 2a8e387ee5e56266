// Find and compile lutmorph.wasm, under Node.js, in a page or in a worker.
import { shown } from "./checks.js";

// The name is in a variable so that bundlers and browsers do not try to resolve it.
const FILE_SYSTEM = "node:fs/promises";

async function readOwnFile() {
  // Bundlers recognise this exact form of expression, and some copy the file that it names.
  const beside = new URL("./lutmorph.wasm", import.meta.url);
  if (beside.protocol === "file:" && globalThis.process?.versions?.node) {
    const { readFile } = await import(/* @vite-ignore */ /* webpackIgnore: true */ FILE_SYSTEM);
    return readFile(beside);
  }
  // Before version 8, Vite's development server moves this module but leaves the file in the package.
  const url = beside.href.replace("/.vite/deps/", "/lutmorph/");
  const response = await fetch(url);
  // A development server may answer an unknown path with its index page.
  if (!response.ok || response.headers.get("content-type")?.startsWith("text/html")) {
    throw new Error(`${url} is not served`);
  }
  return response.arrayBuffer();
}

// A bundler can move this module away from the file in many ways, and the remedy is always the same.
function explainFailure(cause) {
  throw new Error(
    `cannot read lutmorph.wasm (${cause.message}). A bundler may have left it behind. ` +
      "Ship node_modules/lutmorph/lutmorph.wasm with your app and pass its bytes as { wasm }, as in load(table, { wasm })",
    { cause },
  );
}

let ownModule;

// Compile the `wasm` option if it is given, or else the package's own file.
export async function compile(wasm) {
  if (wasm instanceof WebAssembly.Module) return wasm;
  if (!wasm) return (ownModule ??= await WebAssembly.compile(await readOwnFile().catch(explainFailure)));
  if (typeof wasm.byteLength !== "number") {
    throw new TypeError(`expected wasm to be the bytes of lutmorph.wasm or a WebAssembly.Module; got ${shown(wasm)}`);
  }
  return WebAssembly.compile(wasm);
}
