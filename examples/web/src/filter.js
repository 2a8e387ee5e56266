// Apply an operator as `lutgen morph` does, and compare it with filtering each channel separately.
import { load } from "lutmorph";
import { countInvented } from "./invented.js";
import { loadImage } from "./read-image.js";
import { loadTable } from "./tables.js";

const COMPARED = ["dilate", "erode", "open", "close", "median"];
const DIFFERENCES = { gradient: "gradient", "white-tophat": "whiteTophat", "black-tophat": "blackTophat" };

// Turn a plane of values into an opaque grey image.
function greyImage({ data, width, height }, scale) {
  const grey = new Uint8ClampedArray(4 * data.length).fill(255);
  for (let i = 0; i < data.length; i++) {
    grey[4 * i] = grey[4 * i + 1] = grey[4 * i + 2] = Math.fround(data[i] * scale);
  }
  return new ImageData(grey, width, height);
}

// Scale the differences so that the largest is white, as the command does for a PNG.
function differenceResult(plane) {
  const largest = plane.data.reduce((a, b) => Math.max(a, b)) || 1;
  return { image: greyImage(plane, Math.fround(255 / largest)), isGrey: true, largest };
}

// A learned table has its own threshold, and may expect a stretched image.
function select(table, image, { above, isLearned }) {
  return table.select(table.stretches ? table.stretch(image) : image, isLearned ? {} : { above });
}

function apply(table, image, settings) {
  const { operator, footprint, grow, area } = settings;
  if (COMPARED.includes(operator)) return { image: table[operator](image, footprint) };
  if (operator in DIFFERENCES) return differenceResult(table[DIFFERENCES[operator]](image, footprint));
  switch (operator) {
    case "select": {
      const mask = select(table, image, settings);
      return { image: greyImage(mask, 255), isGrey: true, selected: mask.data.reduce((a, b) => a + b) };
    }
    case "remove":
      return { image: table.fill(image, { holes: select(table, image, settings), grow }) };
    case "fill":
      return { image: table.fill(image, { grow }) };
    case "sieve":
      return { image: table.sieve(image, { area }) };
    default:
      return { image: table[operator](image) };
  }
}

// Filter R, G and B as three grey images, as ordinary libraries do. `table` must rank greys by level.
function applyPerChannel(table, { data, width, height }, { operator, footprint }) {
  const result = data.slice();
  const grey = data.slice();
  for (let channel = 0; channel < 3; channel++) {
    for (let i = 0; i < data.length; i += 4) grey[i] = grey[i + 1] = grey[i + 2] = data[i + channel];
    const filtered = table[operator]({ data: grey, width, height }, footprint).data;
    for (let i = channel; i < data.length; i += 4) result[i] = filtered[i];
  }
  return new ImageData(result, width, height);
}

let greyTable;

export async function filter({ storedImage, table, builtInTable, settings }, wasm) {
  const image = await loadImage(storedImage);
  const loaded = await loadTable(table, wasm);
  const start = performance.now();
  const result = apply(loaded, image, { ...settings, isLearned: table.isLearned });
  result.milliseconds = performance.now() - start;
  if (!result.isGrey) result.invented = countInvented(image, result.image);
  if (COMPARED.includes(settings.operator)) {
    greyTable ??= await load(builtInTable, { wasm });
    const perChannel = applyPerChannel(greyTable, image, settings);
    result.perChannel = { image: perChannel, invented: countInvented(image, perChannel) };
  }
  return result;
}
