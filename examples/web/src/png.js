// Write PNG files. A canvas could do so too, but it would premultiply alpha and drop the profile.

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const COLOUR_TYPES = { 1: 0, 3: 2, 4: 6 }; // by the number of channels
const SUB_FILTER = 1;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

function crc32(parts) {
  let crc = -1;
  for (const bytes of parts) {
    for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  }
  return ~crc;
}

const bigEndian = (value) => Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);

function chunkParts({ type, data }) {
  const body = [new TextEncoder().encode(type), data];
  return [bigEndian(data.length), ...body, bigEndian(crc32(body))];
}

export async function deflate(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new CompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// Store each sample as its difference from the pixel on its left, which compresses better.
function filteredRows({ data, width, height }, channels) {
  const rows = new Uint8Array(height * (1 + width * channels));
  for (let y = 0, from = 0, to = 0; y < height; y++) {
    rows[to++] = SUB_FILTER;
    for (let x = 0; x < width; x++, from += 4) {
      for (let c = 0; c < channels; c++) rows[to++] = data[from + c] - (x ? data[from + c - 4] : 0);
    }
  }
  return rows;
}

// Encode the first 1, 3 or 4 channels of an ImageData. `chunks` are written before the pixels.
export async function encodePng({ image, channels, chunks = [] }) {
  const header = Uint8Array.of(
    ...bigEndian(image.width),
    ...bigEndian(image.height),
    8,
    COLOUR_TYPES[channels],
    0,
    0,
    0,
  );
  const all = [
    { type: "IHDR", data: header },
    ...chunks,
    { type: "IDAT", data: await deflate(filteredRows(image, channels)) },
    { type: "IEND", data: new Uint8Array() },
  ];
  return new Blob([SIGNATURE, ...all.flatMap(chunkParts)], { type: "image/png" });
}
