// node bundled.js [WASM]: print a dilation. The test bundles this file first.
import { readFileSync } from "node:fs";
import { load } from "lutmorph";

const wasm = process.argv[2] && readFileSync(process.argv[2]);
load(readFileSync("public/table.lmc"), { wasm }).then((table) => {
  const data = Uint8Array.from({ length: 8 * 8 * 3 }, (_, i) => i * 37);
  console.log(JSON.stringify([...table.dilate({ data, width: 8, height: 8 }, { square: 3 }).data]));
});
