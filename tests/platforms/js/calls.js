// Calls that the test lists, made wherever this runs. Bytes travel as base64.
import { load, loadRepairs } from "lutmorph";

const decoded = (text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0));

function encoded({ buffer, byteOffset, byteLength }) {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export async function results(tableSource, { images, calls }) {
  const table = await load(tableSource);
  const repairs = await loadRepairs();
  return calls.map(([name, imageName, options]) => {
    const { data, width, height } = images[imageName];
    const image = { data: decoded(data), width, height };
    try {
      const result = (repairs[name] ?? table[name])(image, options ?? undefined);
      return { bytes: encoded(result.data), kind: result.constructor.name };
    } catch (error) {
      return { error: error.message };
    }
  });
}
