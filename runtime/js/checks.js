// Refuse what WebAssembly would silently turn into some other number.

const LARGEST = 2 ** 31 - 1;

export function whole(value, name, least, most = LARGEST) {
  if (!Number.isInteger(value) || value < least || value > most) {
    const range = most === LARGEST ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new RangeError(`expected ${name} to be a whole number ${range}; got ${shown(value)}`);
  }
  return value;
}

export function shown(value) {
  if (typeof value === "string") return JSON.stringify(value);
  return typeof value === "object" && value ? (value.constructor?.name ?? "an object") : String(value);
}

// A misspelt option would otherwise be left at its default.
export function knownOptions(options, names) {
  if (typeof options !== "object" || !options || Array.isArray(options) || ArrayBuffer.isView(options)) {
    throw new TypeError(`expected options such as { ${names[0]}: ... }; got ${shown(options)}`);
  }
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown) throw new TypeError(`expected options among ${names.join(", ")}; got ${unknown}`);
  return options;
}

// By its tag, since an array from another frame is no instance of this frame's classes.
function isBytes(data) {
  return ["Uint8Array", "Uint8ClampedArray"].includes(data?.[Symbol.toStringTag]);
}

// 4 for RGBA, or 3 for RGB.
export function channelsOf(image) {
  if (!isBytes(image?.data)) {
    throw new TypeError("expected an image like ImageData: { data, width, height }, with bytes as its data");
  }
  const channels = image.data.length / (whole(image.width, "width", 1) * whole(image.height, "height", 1));
  if (channels !== 3 && channels !== 4) {
    const size = `${image.width}×${image.height}`;
    throw new RangeError(`expected 4 bytes, or 3, for each of ${size} pixels; got ${image.data.length} bytes`);
  }
  return channels;
}

// A byte for each place, 1 where the mask's value is true.
export function marksOf(mask, width, height, name) {
  const values = mask?.data ?? mask;
  const fits = values?.length === width * height && (mask.width ?? width) === width;
  if (!fits) throw new RangeError(`expected ${name} to have one value for each of ${width}×${height} places`);
  return isBytes(values) ? values : Uint8Array.from(values, (value) => (value ? 1 : 0));
}
