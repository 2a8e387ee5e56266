// The JavaScript interface to the C library. index.d.ts documents each operator.
import { knownOptions, marksOf, shown, whole } from "./checks.js";
import { footprintOf } from "./footprints.js";
import { Library } from "./library.js";

const THREADS = 1;
const FOREGROUND = -1;

function repairsOf(library) {
  const { c } = library;
  return {
    fill(image, options = {}) {
      const { holes, grow = 0 } = knownOptions(options, ["holes", "grow"]);
      return library.toImage(image, (source, result) => {
        const { width, height } = image;
        if (!holes && image.data.length === 3 * width * height) {
          throw new TypeError("an image without alpha needs its holes marked with a mask: pass { holes }");
        }
        const marks = holes ? library.bytes(marksOf(holes, width, height, "holes")) : 0;
        return c.lm_fill(source, result, marks, width, whole(grow, "grow", 0), THREADS);
      });
    },
    sieve(image, options = {}) {
      const { area = 64, connectivity = 4 } = knownOptions(options, ["area", "connectivity"]);
      whole(area, "area", 1);
      whole(connectivity, "connectivity", 4, 8);
      return library.toImage(image, (source, result) => c.lm_sieve(source, result, area, connectivity, THREADS));
    },
    despeckle(image) {
      return library.toImage(image, (source, result) => c.lm_despeckle(source, result, THREADS));
    },
    stretch(image) {
      return library.toImage(image, (source, result) => c.lm_stretch(source, result, THREADS));
    },
  };
}

function rankOf(above) {
  return above === undefined ? FOREGROUND : whole(above, "above", 0, 2 ** 24 - 1);
}

function operatorsOf(library, table) {
  const { c } = library;
  const toColours = (run) => (image, footprint) =>
    library.toImage(image, (source, result) =>
      run(table, source, result, library.footprint(footprintOf(footprint)), THREADS),
    );
  const toDeltaE = (run) => (image, footprint) =>
    library.toPlane(image, Float32Array, (source, values, stride) =>
      run(table, source, values, stride, library.footprint(footprintOf(footprint)), THREADS),
    );
  return {
    stretches: c.lm_table_stretches(table) === 1,
    erode: toColours(c.lm_erode),
    dilate: toColours(c.lm_dilate),
    open: toColours(c.lm_open),
    close: toColours(c.lm_close),
    median: toColours(c.lm_median),
    whiteTophat: toDeltaE(c.lm_white_tophat),
    blackTophat: toDeltaE(c.lm_black_tophat),
    gradient: toDeltaE(c.lm_gradient),
    select(image, options = {}) {
      const above = rankOf(knownOptions(options, ["above"]).above);
      return library.toPlane(image, Uint8Array, (source, marks, stride) =>
        c.lm_select(table, source, marks, stride, above, THREADS),
      );
    },
    remove(image, options = {}) {
      const { above, grow = 1 } = knownOptions(options, ["above", "grow"]);
      return library.toImage(image, (source, result) =>
        c.lm_remove(table, source, result, rankOf(above), whole(grow, "grow", 0), THREADS),
      );
    },
    ranks(image) {
      return library.toPlane(image, Uint32Array, (source, ranks, stride) =>
        c.lm_ranks(table, source, ranks, stride, THREADS),
      );
    },
  };
}

async function bytesOf(source) {
  if (source?.ok === false) throw new Error(`could not fetch the table at ${source.url}: status ${source.status}`);
  if (typeof source?.arrayBuffer === "function") return new Uint8Array(await source.arrayBuffer());
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (typeof source?.byteLength === "number") return new Uint8Array(source);
  throw new TypeError(`expected a table's bytes, a Blob or a Response; got ${shown(source)}`);
}

export async function load(table, options = {}) {
  const { wasm } = knownOptions(options, ["wasm"]);
  const bytes = await bytesOf(await table);
  const library = await Library.start(wasm);
  return Object.freeze({ ...repairsOf(library), ...operatorsOf(library, library.openTable(bytes)) });
}

export async function loadRepairs(options = {}) {
  const { wasm } = knownOptions(options, ["wasm"]);
  return Object.freeze(repairsOf(await Library.start(wasm)));
}
