// Find the colour profile of a PNG, JPEG or WebP file, as chunks to copy into the saved PNG.
import { deflate } from "./png.js";

const COLOUR_CHUNKS = ["cHRM", "cICP", "gAMA", "iCCP", "sRGB"];
const NOTES = {
  kept: "The file’s colour profile is kept in the saved PNG, but the images here are shown without it.",
  notRgb: "The file’s colour profile is not for RGB, so it is not kept in the saved PNG.",
  adobeRgb:
    "The camera marked this file as Adobe RGB without a profile. That mark is not kept in the saved PNG.",
  unknown:
    "This file is not a PNG, JPEG or WebP. Any colour profile is not kept in the saved PNG, " +
    "and the browser may decode the pixels slightly differently from the command.",
  webpExif: "Browsers ignore the EXIF orientation of a WebP file, whereas the command applies it.",
  deep: "This file has 16 bits per channel, which the browser has reduced to 8. The command keeps all 16.",
  animated: "This file is animated, and only its first frame is used.",
};

const text = (bytes, start, length) => String.fromCharCode(...bytes.subarray(start, start + length));
const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function* pngChunks(bytes) {
  for (let at = 8; at + 8 <= bytes.length;) {
    const length = viewOf(bytes).getUint32(at);
    yield { type: text(bytes, at + 4, 4), data: bytes.subarray(at + 8, at + 8 + length) };
    at += length + 12;
  }
}

function* webpChunks(bytes) {
  for (let at = 12; at + 8 <= bytes.length;) {
    const length = viewOf(bytes).getUint32(at + 4, true);
    yield { type: text(bytes, at, 4), data: bytes.subarray(at + 8, at + 8 + length) };
    at += length + 8 + (length % 2);
  }
}

// Yield the segments that come before the compressed data.
function* jpegSegments(bytes) {
  const START_OF_SCAN = 0xda;
  for (let at = 2; at + 4 <= bytes.length;) {
    const marker = bytes[at + 1];
    if (bytes[at] !== 0xff || marker === 0xff) {
      at++; // padding
    } else if (marker === START_OF_SCAN) {
      return;
    } else {
      const end = at + 2 + viewOf(bytes).getUint16(at + 2);
      yield { marker, data: bytes.subarray(at + 4, end) };
      at = end;
    }
  }
}

// Make the iCCP chunk for a profile that is given in zero or more parts.
async function fromProfile(parts) {
  const profile = new Uint8Array(await new Blob(parts).arrayBuffer());
  if (!profile.length) return { colourChunks: [], notes: [] };
  if (text(profile, 16, 4) !== "RGB ") return { colourChunks: [], notes: [NOTES.notRgb] };
  const data = new Uint8Array(await new Blob(["ICC profile\0\0", await deflate(profile)]).arrayBuffer());
  return { colourChunks: [{ type: "iCCP", data }], notes: [NOTES.kept] };
}

function fromPng(bytes) {
  const chunks = [...pngChunks(bytes)];
  const has = (wanted) => chunks.some(({ type }) => type === wanted);
  const [depth, colourType] = chunks[0].data.subarray(8, 10);
  const hasGreyProfile = has("iCCP") && !(colourType & 2);
  const kept = chunks.filter(
    ({ type }) => COLOUR_CHUNKS.includes(type) && !(type === "iCCP" && hasGreyProfile),
  );
  const notes = [];
  if (has("iCCP") || has("cICP")) notes.push(hasGreyProfile ? NOTES.notRgb : NOTES.kept);
  if (depth === 16) notes.push(NOTES.deep);
  if (has("acTL")) notes.push(NOTES.animated);
  return { colourChunks: kept.map(({ type, data }) => ({ type, data: data.slice() })), notes };
}

// A large profile is split over several APP2 segments, each numbered after its signature.
async function fromJpeg(bytes) {
  const segments = [...jpegSegments(bytes)];
  const parts = segments.filter(
    ({ marker, data }) => marker === 0xe2 && text(data, 0, 12) === "ICC_PROFILE\0",
  );
  const metadata = await fromProfile(
    parts.sort((a, b) => a.data[12] - b.data[12]).map(({ data }) => data.subarray(14)),
  );
  // Instead of a profile, a camera may set the EXIF interoperability index to R03.
  const isMarked = ({ marker, data }) =>
    marker === 0xe1 && new TextDecoder("latin1").decode(data).includes("R03\0");
  if (!parts.length && segments.some(isMarked)) metadata.notes.push(NOTES.adobeRgb);
  return metadata;
}

async function fromWebp(bytes) {
  const chunks = [...webpChunks(bytes)];
  const metadata = await fromProfile(chunks.filter(({ type }) => type === "ICCP").map(({ data }) => data));
  if (chunks.some(({ type }) => type === "ANIM")) metadata.notes.push(NOTES.animated);
  if (chunks.some(({ type }) => type === "EXIF")) metadata.notes.push(NOTES.webpExif);
  return metadata;
}

// Return `colourChunks` for `encodePng`, and `notes`, which are sentences for the user.
export async function readMetadata(bytes) {
  if (text(bytes, 1, 3) === "PNG") return fromPng(bytes);
  if (text(bytes, 0, 2) === "\xff\xd8") return fromJpeg(bytes);
  if (text(bytes, 8, 4) === "WEBP") return fromWebp(bytes);
  return { colourChunks: [], notes: [NOTES.unknown] };
}
