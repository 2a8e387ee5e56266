// node web.mjs TABLE FRAME: the median seconds of our dilation and of OpenCV's, taking turns.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { load } from "lutmorph";

let cv = createRequire(import.meta.url)("@techstark/opencv-js");
if (cv instanceof Promise) cv = await cv;
else if (!cv.Mat) await new Promise((resolve) => (cv.onRuntimeInitialized = () => resolve()));

const table = await load(readFileSync(process.argv[2]));
const rgb = readFileSync(process.argv[3]);
const frame = { data: new Uint8ClampedArray(1920 * 1080 * 4), width: 1920, height: 1080 };
frame.data.forEach((_, i) => (frame.data[i] = i % 4 === 3 ? 255 : rgb[3 * (i >> 2) + (i % 4)]));
const square = cv.Mat.ones(5, 5, cv.CV_8U);

function ours() {
  return table.dilate(frame, { square: 5 }).data;
}

function theirs() {
  const source = cv.matFromImageData(frame);
  const result = new cv.Mat();
  cv.dilate(source, result, square);
  const data = new Uint8ClampedArray(result.data);
  source.delete();
  result.delete();
  return data;
}

const times = [[], []];
for (let round = 0; round < 31; round++) {
  [ours, theirs].forEach((run, side) => {
    const start = performance.now();
    run();
    times[side].push((performance.now() - start) / 1000);
  });
}
console.log(JSON.stringify(times.map((side) => side.sort((a, b) => a - b)[15])));
