// Check and load tables.
import { load } from "lutmorph";
import { tableFormat } from "./file-kinds.js";

const NO_THRESHOLD = 11; // LM_ERROR_NO_THRESHOLD in lutmorph.h

function hasThreshold(table) {
  try {
    table.select(new ImageData(1, 1));
    return true;
  } catch (error) {
    if (error.status === NO_THRESHOLD) return false;
    throw error;
  }
}

// Check a table. Return a copy of its bytes, which outlives any change to the file, and a unique id.
export async function readTable(file, wasm) {
  const format = await tableFormat(file);
  if (format === "hdf5") {
    const name = /^[\w.-]+$/.test(file.name) ? file.name : `"${file.name}"`;
    throw new Error(
      `a browser cannot read an HDF5 table. Export it first: lutgen export ${name} --format compact -o table.lmc`,
    );
  }
  if (!format) {
    throw new Error(
      "this is not a compact or raw table. To make one: lutgen export table.h5 --format compact -o table.lmc",
    );
  }
  const bytes = new Blob([await file.arrayBuffer()]);
  return { bytes, id: Math.random(), isLearned: hasThreshold(await load(bytes, { wasm })) };
}

let latest;

// Load a table that `readTable` has returned. The last one is kept, since a raw table is slow to check.
export async function loadTable({ bytes, id }, wasm) {
  if (latest?.id !== id) latest = { id, table: await load(bytes, { wasm }) };
  return latest.table;
}
