// Read an image file, with its colour profile and notes on whatever the page cannot keep.
import { decode } from "./decode.js";
import { readMetadata } from "./metadata.js";
import { encodePng } from "./png.js";

function hasTransparency({ data }) {
  for (let i = 3; i < data.length; i += 4) if (data[i] < 255) return true;
  return false;
}

// Browsers differ, so try this one on a pixel that premultiplication would change.
async function keepsFaintColours() {
  const pixel = new ImageData(Uint8ClampedArray.of(200, 100, 50, 1), 1, 1);
  const { image } = await decode(await encodePng({ image: pixel, channels: 4 }));
  return image.data.join() === pixel.data.join();
}

// Besides the pixels, return `stored`, a small handle from which `loadImage` decodes them again.
export async function readImage(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const stored = { bytes: new Blob([bytes]), id: Math.random() };
  const { image, viaCanvas } = await decode(stored.bytes);
  const { colourChunks, notes } = await readMetadata(bytes);
  const hasAlpha = hasTransparency(image);
  if (hasAlpha && (viaCanvas || !(await keepsFaintColours()))) {
    notes.push(
      "This browser has rounded the colours of the transparent pixels, so the result can differ from the command’s.",
    );
  }
  return { image, stored, hasAlpha, colourChunks, notes };
}

let latest;

// Decode an image that `readImage` has read. Sending its pixels to the worker would stall the page.
export async function loadImage({ bytes, id }) {
  if (latest?.id !== id) latest = { id, image: (await decode(bytes)).image };
  return latest.image;
}
