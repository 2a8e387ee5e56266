// Paint part of an image on a canvas. Only what is visible is copied, so a large image costs no more.

// Copy every `step`-th pixel of a region, optionally making it opaque.
function sample(image, { left, top, width, height, step }, isOpaque) {
  const part = new ImageData(Math.ceil(width / step), Math.ceil(height / step));
  const from = new Uint32Array(image.data.buffer);
  const to = new Uint32Array(part.data.buffer);
  for (let y = top, i = 0; y < top + height; y += step) {
    for (let x = left; x < left + width; x += step) to[i++] = from[y * image.width + x];
  }
  if (isOpaque) for (let i = 3; i < part.data.length; i += 4) part.data[i] = 255;
  return part;
}

// Return the region that shows a whole image with no more than `longest` pixels on a side.
export function wholeOf({ width, height }, longest) {
  return { left: 0, top: 0, width, height, step: Math.ceil(Math.max(width, height) / longest) };
}

// Unlike a 2-D context, a bitmap renderer keeps the bitmap's values, so copying the canvas loses nothing.
async function render(canvas, image, premultiplyAlpha) {
  const bitmap = await createImageBitmap(image, { premultiplyAlpha });
  Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
  canvas.getContext("bitmaprenderer").transferFromImageBitmap(bitmap);
}

// Firefox assumes that every bitmap in such a canvas is premultiplied, and would show ours too bright.
async function showsStraightAlpha() {
  const canvas = document.createElement("canvas");
  await render(canvas, new ImageData(Uint8ClampedArray.of(100, 100, 100, 128), 1, 1), "none");
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  context.drawImage(canvas, 0, 0);
  return context.getImageData(0, 0, 1, 1).data[0] < 150;
}

// The screen looks the same either way, since blending with the background multiplies by alpha too.
const PREMULTIPLY = (await showsStraightAlpha()) ? "none" : "premultiply";

export function paint(canvas, image, region, isOpaque) {
  return render(canvas, sample(image, region, isOpaque), PREMULTIPLY);
}
