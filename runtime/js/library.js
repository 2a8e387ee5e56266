// Wrap one instance of the C library, and copy arguments into its memory and results out of it.
import { channelsOf } from "./checks.js";
import { compile } from "./wasm.js";

const FORMATS = { 3: 0, 4: 2 }; // LM_RGB and LM_RGBA, by the number of channels
const NO_SUCH_CALL = 52; // WASI's ENOSYS

export class Library {
  #held = [];

  // Create an instance with its own memory, which the garbage collector frees along with it.
  static async start(wasm) {
    // The C library imports system calls for reading files. They are never made here, so stubs suffice.
    const system = new Proxy({}, { get: () => () => NO_SUCH_CALL });
    const instance = await WebAssembly.instantiate(await compile(wasm), { wasi_snapshot_preview1: system });
    instance.exports._initialize();
    return new Library(instance.exports);
  }

  constructor(exports) {
    this.c = exports;
  }

  // Return a new view of the memory. Views cannot be kept, because growing the memory invalidates them.
  view(Type, address, count) {
    return new Type(this.c.memory.buffer, address, count);
  }

  check(status) {
    if (!status) return;
    const text = this.view(Uint8Array, this.c.lm_strerror(status));
    const error = new Error(new TextDecoder().decode(text.subarray(0, text.indexOf(0))));
    throw Object.assign(error, { status });
  }

  // Allocate memory, which is freed at the end of the current call to `toImage` or `toPlane`.
  reserve(bytes) {
    const address = bytes < 2 ** 31 ? this.c.malloc(bytes || 1) >>> 0 : 0;
    if (!address) throw new RangeError(`not enough WebAssembly memory for ${bytes} more bytes`);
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

  // Open a table and return its handle. Its bytes are never freed, because the table points into them.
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

  // Run `call(source, result)`, which takes two pointers to lm_image, and return the resulting image.
  toImage(image, call) {
    const isRgba = channelsOf(image) === 4;
    const { width, height, colorSpace } = image;
    const data = this.#run(image, Uint8ClampedArray, image.data.length, (source, result) =>
      call(source, this.#image(result, image)),
    );
    if (isRgba && globalThis.ImageData) return new ImageData(data, width, height, { colorSpace });
    return { data, width, height };
  }

  // Run `call(source, values, stride)`, which writes one value for each pixel, and return those values.
  toPlane(image, Type, call) {
    channelsOf(image);
    const { width, height } = image;
    const data = this.#run(image, Type, width * height, (source, values) =>
      call(source, values, width * Type.BYTES_PER_ELEMENT),
    );
    return { data, width, height };
  }
}
