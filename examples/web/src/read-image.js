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

export async function readImage(file) {
  const { image, viaCanvas } = await decode(file);
  const { colourChunks, notes } = await readMetadata(new Uint8Array(await file.arrayBuffer()));
  const hasAlpha = hasTransparency(image);
  if (hasAlpha && (viaCanvas || !(await keepsFaintColours()))) {
    notes.push("This browser has rounded the colours of the transparent pixels, so the result can differ from the command’s.");
  }
  return { image, hasAlpha, colourChunks, notes };
}
