// Count the colours that a filter has written although no visible pixel of the original has them.

const codeAt = (data, i) => (data[i] << 16) | (data[i + 1] << 8) | data[i + 2];

export function countInvented({ data: original }, { data: result }) {
  const seen = new Uint8Array(2 ** 24);
  for (let i = 0; i < original.length; i += 4) {
    if (original[i + 3]) seen[codeAt(original, i)] = 1;
  }
  let count = 0;
  for (let i = 0; i < result.length; i += 4) {
    const code = codeAt(result, i);
    if (!seen[code] && code !== codeAt(original, i)) {
      seen[code] = 1;
      count++;
    }
  }
  return count;
}
