/**
 * An `ImageData`, or any object like it: rows of RGBA or RGB bytes, with no padding.
 * Operators copy alpha. They ignore pixels of alpha 0, and leave them unchanged.
 */
export interface Image {
  readonly data: Uint8ClampedArray | Uint8Array;
  readonly width: number;
  readonly height: number;
}

/** A new image. An RGBA result is an `ImageData` on platforms that have that class. */
export type Result = typeof globalThis extends { ImageData: { prototype: infer Native } }
  ? Native
  : Plane<Uint8ClampedArray>;

/** One value for each pixel, row by row. */
export interface Plane<Values> {
  readonly data: Values;
  readonly width: number;
  readonly height: number;
}

/** The structuring element: the neighbourhood that is examined around each pixel. The default is `{ square: 5 }`. */
export type Footprint =
  | { /** The radius. */ disk: number }
  | { /** The side length. */ square: number }
  | { /** The length. */ line: number; /** Degrees anticlockwise from the horizontal. */ angle?: number }
  | { width: number; height: number; /** Row by row. The default is the full rectangle. */ mask?: Marks };

/** A mask, with one value for each pixel. Any nonzero value marks its pixel. */
export type Marks = ArrayLike<number | boolean>;

/** The operators that need no table. No operator modifies its input. */
export interface Repairs {
  /**
   * Copies the nearest unmarked pixel into each pixel that `holes` marks. Without `holes`, it fills
   * the pixels of alpha 0, and leaves their alpha at 0. The holes are first widened by a disk of
   * radius `grow`, which is 0 by default.
   */
  fill(image: Image, options?: { holes?: Marks | Plane<Marks>; grow?: number }): Result;
  /** Fills each region of one colour with fewer than `area` pixels (64 by default) from its surroundings. */
  sieve(image: Image, options?: { area?: number; connectivity?: 4 | 8 }): Result;
  /** Removes impulse noise: a pixel that resembles none of its neighbours is replaced by one of them. */
  despeckle(image: Image): Result;
  /** Maps each channel's 2nd and 98th percentiles to 30 and 230. This makes new colours. */
  stretch(image: Image): Result;
}

/**
 * A table of colour ranks, with the operators that use it. The garbage collector frees it, so there
 * is nothing to release: `close` is the morphological closing.
 */
export interface Table extends Repairs {
  /** True if the table was trained on stretched images. If so, pass `stretch(image)` to `select`. */
  readonly stretches: boolean;
  /** Gives each pixel the lowest-ranked colour within the footprint. */
  erode(image: Image, footprint?: Footprint): Result;
  /** Gives each pixel the highest-ranked colour within the footprint. */
  dilate(image: Image, footprint?: Footprint): Result;
  /** Erodes and then dilates, which removes small details that rank above their surroundings. */
  open(image: Image, footprint?: Footprint): Result;
  /** Dilates and then erodes, which removes small details that rank below their surroundings. */
  close(image: Image, footprint?: Footprint): Result;
  /** Gives each pixel the middle-ranked colour within the footprint, or the higher of the middle two. */
  median(image: Image, footprint?: Footprint): Result;
  /** Returns the colour difference (ΔE*ab) between the image and its opening. */
  whiteTophat(image: Image, footprint?: Footprint): Plane<Float32Array>;
  /** Returns the colour difference (ΔE*ab) between the image and its closing. */
  blackTophat(image: Image, footprint?: Footprint): Plane<Float32Array>;
  /** Returns the colour difference (ΔE*ab) between the dilation and the erosion. */
  gradient(image: Image, footprint?: Footprint): Plane<Float32Array>;
  /**
   * Returns a mask that is 1 where a colour's rank is greater than `above`, and 0 elsewhere.
   * `above` may be omitted for a learned table, which has its own threshold.
   */
  select(image: Image, options?: { above?: number }): Plane<Uint8Array>;
  /** Fills the pixels that `select` marks, after widening them by `grow` pixels (1 by default). */
  remove(image: Image, options?: { above?: number; grow?: number }): Result;
  /** Returns the rank of each pixel's colour. This needs a raw table, as a compact one holds no ranks. */
  ranks(image: Image): Plane<Uint32Array>;
}

export interface LoadOptions {
  /** The bytes of `lutmorph.wasm`, or its compiled module. Pass this if a bundler leaves the file behind. */
  wasm?: ArrayBuffer | ArrayBufferView | object;
}

/** A table's bytes, or a `Blob` or `Response` that holds them. */
export type TableSource = ArrayBuffer | ArrayBufferView | { arrayBuffer(): Promise<ArrayBuffer> };

/** Opens a compact or raw table written by `lutgen export`. Rejects if the table is damaged. */
export function load(table: TableSource | Promise<TableSource>, options?: LoadOptions): Promise<Table>;

/** Returns the operators that need no table. */
export function loadRepairs(options?: LoadOptions): Promise<Repairs>;
