// Connect the pickers, the settings, the workers and the viewer.
import { $, download, showError } from "./dom.js";
import { isTableFile } from "./file-kinds.js";
import { OPERATORS, describe } from "./operators.js";
import { Picker } from "./picker.js";
import { Runner } from "./runner.js";
import { readSettings, showControls, watchSettings } from "./settings.js";
import { Viewer } from "./viewer.js";

const count = (number) => number.toLocaleString("en");

function inventedText(number) {
  return `${number ? count(number) : "no"} invented colour${number === 1 ? "" : "s"}`;
}

function resultCaption({ invented, largest, selected }) {
  if (invented !== undefined) return `lutgen: ${inventedText(invented)}`;
  if (largest !== undefined) return `lutgen: white is a colour difference (ΔE) of ${largest.toFixed(1)}`;
  return `lutgen: ${count(selected)} pixel${selected === 1 ? "" : "s"} selected`;
}

export function start({ workerUrl, wasm, builtInTable, examples }) {
  const viewer = new Viewer();
  const [filtering, saving, imageReading, tableReading] = [1, 2, 3, 4].map(() => new Runner(workerUrl, wasm));
  let shown; // the job whose result is on screen, with that result
  let unfinished = 0;

  // Show that the page is busy until all the work passed to this function has finished.
  async function busyWith(work) {
    const showState = () => {
      $("views").setAttribute("aria-busy", unfinished > 0);
      $("save").disabled = unfinished > 0 || !shown;
    };
    unfinished++;
    showState();
    try {
      await work();
    } finally {
      unfinished--;
      showState();
    }
  }

  async function filter() {
    const source = images.current;
    const table = tables.current;
    if (!source || !table) return;
    showControls(table);
    const settings = readSettings();
    const { image } = source;
    const isBuiltIn = table.file === builtInTable;
    $("meaning").textContent = describe(OPERATORS[settings.operator], { isBuiltIn, isLearned: table.isLearned });
    $("notes").textContent = source.notes.join(" ");
    $("status").textContent = "Working…";
    showError("operator", "");
    try {
      const result = await filtering.run("filter", { image, table, builtInTable, settings });
      if (!result) return;
      const { perChannel } = result;
      await viewer.show(source, [
        { image, caption: `Original, ${image.width}×${image.height}` },
        perChannel && { image: perChannel.image, caption: `R, G and B separately: ${inventedText(perChannel.invented)}` },
        { image: result.image, caption: resultCaption(result) },
      ]);
      shown = { source, settings, result };
      const tableName = isBuiltIn ? "the built-in table" : table.file.name;
      const time = count(Math.round(result.milliseconds));
      $("status").textContent = `${settings.operator}: ${image.width}×${image.height} pixels in ${time} ms, with ${tableName}.`;
    } catch (error) {
      shown = undefined;
      await viewer.show(source, [{ image, caption: "Original" }, undefined, undefined]);
      $("status").textContent = "";
      showError("operator", `${settings.operator} failed: ${error.message}.`);
    }
  }

  async function save() {
    const { source, settings, result } = shown;
    // A mask or an image of differences holds no colours, so the profile does not apply to it.
    const layout = result.isGrey ? { channels: 1 } : { channels: source.hasAlpha ? 4 : 3, chunks: source.colourChunks };
    showError("save", "");
    try {
      download(await saving.run("encodePng", { image: result.image, ...layout }), `${settings.operator}.png`);
    } catch (error) {
      showError("save", `The image could not be saved: ${error.message}.`);
    }
  }

  const onPick = (work) => busyWith(async () => (await work()) && filter());
  const images = new Picker("picture", examples, (file) => imageReading.run("readImage", file), onPick);
  const tables = new Picker("table", [builtInTable], (file) => tableReading.run("readTable", file), onPick);

  watchSettings(() => busyWith(filter));
  $("save").onclick = () => busyWith(save);
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = async (event) => {
    event.preventDefault();
    for (const file of [...event.dataTransfer.files]) ((await isTableFile(file)) ? tables : images).pick(file);
  };
  images.pick(examples[0]);
  tables.pick(builtInTable);
}
