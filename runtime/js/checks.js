// Check arguments, since WebAssembly would silently convert an invalid one to some other number.

const LARGEST = 2 ** 31 - 1;

// Return `value` if it is an integer in the given range, and throw otherwise.
export function whole(value, name, least, most = LARGEST) {
  if (!Number.isInteger(value) || value < least || value > most) {
    const range = most === LARGEST ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new RangeError(`expected ${name} to be a whole number ${range}; got ${shown(value)}`);
  }
  return value;
}

// Describe a value for an error message.
export function shown(value) {
  if (typeof value === "string") return JSON.stringify(value);
  return typeof value === "object" && value ? (value.constructor?.name ?? "an object") : String(value);
}

// Return `options` if it has only known keys. Otherwise a misspelt option would be silently ignored.
export function knownOptions(options, names) {
  if (typeof options !== "object" || !options || Array.isArray(options) || ArrayBuffer.isView(options)) {
    throw new TypeError(`expected options such as { ${names[0]}: ... }; got ${shown(options)}`);
  }
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown) throw new TypeError(`expected options among ${names.join(", ")}; got ${unknown}`);
  return options;
}

// Test the tag instead of using instanceof, which fails for an array from another frame.
function isBytes(data) {
  return ["Uint8Array", "Uint8ClampedArray"].includes(data?.[Symbol.toStringTag]);
}

// Check an image, and return its number of channels: 4 for RGBA or 3 for RGB.
export function channelsOf(image) {
  if (!isBytes(image?.data)) {
    throw new TypeError("expected an image like ImageData: { data, width, height }, where data is a Uint8Array or Uint8ClampedArray");
  }
  const channels = image.data.length / (whole(image.width, "width", 1) * whole(image.height, "height", 1));
  if (channels !== 3 && channels !== 4) {
    const size = `${image.width}×${image.height}`;
    throw new RangeError(`expected 4 bytes (RGBA) or 3 (RGB) for each of ${size} pixels; got ${image.data.length} bytes`);
  }
  return channels;
}

// Return a mask as one byte for each pixel, which is nonzero where the mask is true.
export function marksOf(mask, width, height, name) {
  const values = mask?.data ?? mask;
  const fits = values?.length === width * height && (mask.width ?? width) === width;
  if (!fits) throw new RangeError(`expected ${name} to have one value for each of ${width}×${height} pixels`);
  return isBytes(values) ? values : Uint8Array.from(values, (value) => (value ? 1 : 0));
}
