// Decode an image to the RGBA values that its file stores.
//
// A 2-D canvas multiplies each colour by its alpha and rounds, so the colours of nearly transparent
// pixels come back changed. A VideoFrame hands over a bitmap's bytes as they are.

const RGB_FORMATS = ["RGBA", "RGBX", "BGRA", "BGRX"];

// A frame holds a photograph as it was stored, and says how to turn it: clockwise, and then mirrored.
function upright(image, rotation = 0, flip = false) {
  if (!rotation && !flip) return image;
  const { width, height } = image;
  const result = rotation % 180 ? new ImageData(height, width) : new ImageData(width, height);
  // For each rotation: the stored pixel that comes first, and the steps for one column and one row.
  const [first, across, down] = {
    0: [0, 1, width],
    90: [(height - 1) * width, -width, 1],
    180: [height * width - 1, -1, -width],
    270: [width - 1, width, -1],
  }[rotation];
  const stored = new Uint32Array(image.data.buffer);
  const turned = new Uint32Array(result.data.buffer);
  for (let y = 0, i = 0; y < result.height; y++) {
    for (let x = 0; x < result.width; x++)
      turned[i++] = stored[first + y * down + (flip ? result.width - 1 - x : x) * across];
  }
  return result;
}

async function pixelsFromFrame(bitmap) {
  const frame = new VideoFrame(bitmap, { timestamp: 0 });
  try {
    if (!RGB_FORMATS.includes(frame.format)) throw new Error(`unexpected pixel format ${frame.format}`);
    const image = new ImageData(frame.visibleRect.width, frame.visibleRect.height);
    const { data } = image;
    await frame.copyTo(data, { layout: [{ offset: 0, stride: 4 * image.width }] });
    if (frame.format.startsWith("BGR")) {
      for (let i = 0; i < data.length; i += 4) {
        const blue = data[i];
        data[i] = data[i + 2];
        data[i + 2] = blue;
      }
    }
    if (frame.format.endsWith("X")) for (let i = 3; i < data.length; i += 4) data[i] = 255;
    return upright(image, frame.rotation, frame.flip);
  } finally {
    frame.close();
  }
}

function pixelsFromCanvas(bitmap) {
  const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d", {
    willReadFrequently: true,
  });
  context.drawImage(bitmap, 0, 0);
  return context.getImageData(0, 0, bitmap.width, bitmap.height);
}

// Return `image`, an ImageData, and `viaCanvas`, which is true if the browser could make no frame of it.
export async function decode(blob) {
  const bitmap = await createImageBitmap(blob, {
    colorSpaceConversion: "none",
    premultiplyAlpha: "none",
  }).catch(() => {
    throw new Error("this browser cannot read the file as an image. Try a PNG, JPEG or WebP file");
  });
  try {
    return { image: await pixelsFromFrame(bitmap), viaCanvas: false };
  } catch {
    return { image: pixelsFromCanvas(bitmap), viaCanvas: true };
  } finally {
    bitmap.close();
  }
}
