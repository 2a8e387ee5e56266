/**
 * Anything shaped like `ImageData`: rows of RGBA bytes, or of RGB bytes, with no gaps.
 * Alpha is copied. Pixels of alpha 0 take no part and do not change.
 */
export interface Image {
  readonly data: Uint8ClampedArray | Uint8Array;
  readonly width: number;
  readonly height: number;
}

/** A new image. Where the platform has `ImageData`, an RGBA result is one. */
export type Result = typeof globalThis extends { ImageData: { prototype: infer Native } }
  ? Native
  : Plane<Uint8ClampedArray>;

/** One value for each pixel, row by row. */
export interface Plane<Values> {
  readonly data: Values;
  readonly width: number;
  readonly height: number;
}

/** The window about each pixel. The default is `{ square: 5 }`. */
export type Footprint =
  | { /** The radius. */ disk: number }
  | { /** The side. */ square: number }
  | { /** The length. */ line: number; /** Degrees anticlockwise from the horizontal. */ angle?: number }
  | { width: number; height: number; /** Row by row. Without it the rectangle is full. */ mask?: Marks };

export type Marks = ArrayLike<number | boolean>;

/** The operators that need no table. None changes the image that it is given. */
export interface Repairs {
  /**
   * Gives each hole the colour of the nearest pixel that is none. Without `holes`, they are the
   * pixels of alpha 0, whose alpha stays. They first widen by a disk of radius `grow`, 0 by default.
   */
  fill(image: Image, options?: { holes?: Marks | Plane<Marks>; grow?: number }): Result;
  /** Fills the regions of one colour that have fewer than `area` pixels, 64 by default. */
  sieve(image: Image, options?: { area?: number; connectivity?: 4 | 8 }): Result;
  /** Replaces each pixel that has no like neighbour by one of its neighbours. */
  despeckle(image: Image): Result;
  /** Maps each channel's 2nd and 98th percentiles to 30 and 230. This makes new colours. */
  stretch(image: Image): Result;
}

/** An order on colours. The garbage collector frees it; `close` is the morphological closing. */
export interface Table extends Repairs {
  /** Whether it was learned from stretched images, and so selects well only from `stretch(image)`. */
  readonly stretches: boolean;
  /** The lowest colour of each window. */
  erode(image: Image, footprint?: Footprint): Result;
  /** The highest colour of each window. */
  dilate(image: Image, footprint?: Footprint): Result;
  /** An erosion, then a dilation. */
  open(image: Image, footprint?: Footprint): Result;
  /** A dilation, then an erosion. */
  close(image: Image, footprint?: Footprint): Result;
  /** The middle colour of each window; of two, the higher. */
  median(image: Image, footprint?: Footprint): Result;
  /** ΔE*ab from the image to its opening. */
  whiteTophat(image: Image, footprint?: Footprint): Plane<Float32Array>;
  /** ΔE*ab from the image to its closing. */
  blackTophat(image: Image, footprint?: Footprint): Plane<Float32Array>;
  /** ΔE*ab from the dilation to the erosion. */
  gradient(image: Image, footprint?: Footprint): Plane<Float32Array>;
  /** 1 where a colour ranks above `above`, else 0. A learned table has a threshold of its own. */
  select(image: Image, options?: { above?: number }): Plane<Uint8Array>;
  /** Fills what `select` marks, widened by `grow` pixels, 1 by default. */
  remove(image: Image, options?: { above?: number; grow?: number }): Result;
  /** Each colour's rank. This needs a raw table. */
  ranks(image: Image): Plane<Uint32Array>;
}

export interface LoadOptions {
  /** The bytes of `lutmorph.wasm`, or its compiled module, where it cannot be fetched. */
  wasm?: ArrayBuffer | ArrayBufferView | object;
}

/** A table's bytes, or a `Blob` or `Response` that holds them. */
export type TableSource = ArrayBuffer | ArrayBufferView | { arrayBuffer(): Promise<ArrayBuffer> };

/** Opens a compact or a raw table, as `lutgen export` writes them, and checks all of it. */
export function load(table: TableSource | Promise<TableSource>, options?: LoadOptions): Promise<Table>;

/** Gives the operators that need no table. */
export function loadRepairs(options?: LoadOptions): Promise<Repairs>;
