// The worker's entry point. All work on pixels happens here, so that the page stays responsive.
import { filter } from "./filter.js";
import { encodePng } from "./png.js";
import { readImage } from "./read-image.js";
import { readTable } from "./tables.js";

const TASKS = { filter, encodePng, readImage, readTable };

onmessage = async ({ data: { task, argument, wasm } }) => {
  try {
    const result = await TASKS[task](argument, wasm);
    // Pixels are handed over without a copy.
    const images = [result.image, result.perChannel?.image].filter(Boolean);
    postMessage(
      { result },
      images.map((image) => image.data.buffer),
    );
  } catch (error) {
    postMessage({ error: error.message });
  }
};
