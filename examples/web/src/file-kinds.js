// Recognise lutgen's tables by their first bytes, whatever the file is called.

const SIGNATURES = { LUTMCOMP: "compact", LUTMORPH: "raw", "\x89HDF\r\n\x1a\n": "hdf5" };

// Return "compact", "raw" or "hdf5", or undefined for any other file.
export async function tableFormat(file) {
  return SIGNATURES[String.fromCharCode(...new Uint8Array(await file.slice(0, 8).arrayBuffer()))];
}

// Say whether a dropped file is meant as a table, even if it is one that the page cannot read.
export async function isTableFile(file) {
  const format = await tableFormat(file).catch(() => undefined); // a folder has no bytes
  return Boolean(format) || /\.(lmc|raw|h5|hdf5|toml|npy|cube)$/i.test(file.name);
}
