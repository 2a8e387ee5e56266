// One instance of the C library, and the copying of arguments and results.
import { channelsOf } from "./checks.js";
import { readWasm } from "./wasm.js";

const FORMATS = { 3: 0, 4: 2 }; // LM_RGB and LM_RGBA, by their channels
const NO_SUCH_CALL = 52;
let compiled;

async function compile(wasm) {
  if (wasm instanceof WebAssembly.Module) return wasm;
  if (wasm) return WebAssembly.compile(wasm);
  compiled ??= await WebAssembly.compile(await readWasm());
  return compiled;
}

export class Library {
  #held = [];

  // Each has a memory of its own, which the garbage collector frees with it.
  static async start(wasm) {
    // The library opens no file here, so the system calls that it links are never made.
    const system = new Proxy({}, { get: () => () => NO_SUCH_CALL });
    const instance = await WebAssembly.instantiate(await compile(wasm), { wasi_snapshot_preview1: system });
    instance.exports._initialize();
    return new Library(instance.exports);
  }

  constructor(exports) {
    this.c = exports;
  }

  // Memory moves when it grows, so views of it are made anew.
  view(Type, address, count) {
    return new Type(this.c.memory.buffer, address, count);
  }

  check(status) {
    if (!status) return;
    const text = this.view(Uint8Array, this.c.lm_strerror(status));
    const error = new Error(new TextDecoder().decode(text.subarray(0, text.indexOf(0))));
    throw Object.assign(error, { status });
  }

  // What is reserved during a call of `toImage` or `toPlane` is freed at its end.
  reserve(bytes) {
    const address = bytes < 2 ** 31 ? this.c.malloc(bytes || 1) >>> 0 : 0;
    if (!address) throw new RangeError(`WebAssembly has no room for ${bytes} more bytes`);
    this.#held.push(address);
    return address;
  }

  bytes(values) {
    const address = this.reserve(values.length);
    this.view(Uint8Array, address, values.length).set(values);
    return address;
  }

  #structure(...fields) {
    const address = this.reserve(4 * fields.length);
    this.view(Uint32Array, address, fields.length).set(fields);
    return address;
  }

  footprint({ mask, width, height }) {
    return this.#structure(mask ? this.bytes(mask) : 0, width, height);
  }

  #image(address, image) {
    const channels = channelsOf(image);
    return this.#structure(address, image.width, image.height, channels * image.width, FORMATS[channels]);
  }

  // The bytes stay, as the table points into them.
  openTable(bytes) {
    const handle = this.#structure(0);
    this.check(this.c.lm_table_open_memory(this.bytes(bytes), bytes.length, handle));
    this.#held = [];
    return this.view(Uint32Array, handle, 1)[0];
  }

  #run(image, Type, count, call) {
    try {
      const source = this.#image(this.bytes(image.data), image);
      const result = this.reserve(count * Type.BYTES_PER_ELEMENT);
      this.check(call(source, result));
      return this.view(Type, result, count).slice();
    } finally {
      for (const address of this.#held.splice(0)) this.c.free(address);
    }
  }

  // call(source, result) takes two pointers to lm_image.
  toImage(image, call) {
    const isRgba = channelsOf(image) === 4;
    const { width, height, colorSpace } = image;
    const data = this.#run(image, Uint8ClampedArray, image.data.length, (source, result) =>
      call(source, this.#image(result, image)),
    );
    if (isRgba && globalThis.ImageData) return new ImageData(data, width, height, { colorSpace });
    return { data, width, height };
  }

  // call(source, values, stride) writes one value for each pixel.
  toPlane(image, Type, call) {
    channelsOf(image);
    const { width, height } = image;
    const data = this.#run(image, Type, width * height, (source, values) =>
      call(source, values, width * Type.BYTES_PER_ELEMENT),
    );
    return { data, width, height };
  }
}
