// Print the size of the library's memory after ten frames and after a thousand, errors among them.
import { readFileSync } from "node:fs";
import { load } from "lutmorph";

let memory;
const instantiate = WebAssembly.instantiate;
WebAssembly.instantiate = async (...given) => {
  const instance = await instantiate(...given);
  memory = instance.exports.memory;
  return instance;
};

const table = await load(readFileSync("public/table.lmc"));
const data = Uint8Array.from({ length: 40 * 30 * 4 }, (_, i) => (i * i) % 251);
const frame = { data, width: 40, height: 30 };
const wrong = [() => table.ranks(frame), () => table.erode(frame, { disk: -1 }), () => table.remove(frame)];
let thrown = 0;
for (let count = 1; count <= 1000; count++) {
  for (const name of ["close", "median", "gradient"]) table[name](frame, { disk: 1 + (count % 4) });
  for (const name of ["fill", "sieve", "despeckle", "stretch"]) table[name](frame);
  table.remove(frame, { above: 9e6 });
  for (const call of wrong) {
    try {
      call();
    } catch {
      thrown++;
    }
  }
  if (count === 10 || count === 1000) console.log(memory.buffer.byteLength);
}
console.log(thrown);
