// Connect the pickers, the settings, the workers and the viewer.
//
// The modules imported here run in the page, and those that worker.js imports run in its workers.
import { $, clearErrors, download, showError } from "./dom.js";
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
  const filtering = new Runner(workerUrl, wasm);
  const saving = new Runner(workerUrl, wasm);
  const imageReading = new Runner(workerUrl, wasm);
  const tableReading = new Runner(workerUrl, wasm);
  let shown; // the job whose result is on screen, with that result
  let unfinished = 0;

  // Do what the user has asked for. The page shows that it is busy until all such work has finished.
  async function busyWith(work) {
    const showState = () => {
      $("views").setAttribute("aria-busy", unfinished > 0);
      $("save").disabled = unfinished > 0 || !shown;
    };
    clearErrors();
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
    $("meaning").textContent = describe(OPERATORS[settings.operator], {
      isBuiltIn,
      isLearned: table.isLearned,
    });
    $("notes").textContent = source.notes.join(" ");
    $("status").textContent = "Working…";
    try {
      const result = await filtering.run("filter", {
        storedImage: source.stored,
        table,
        builtInTable,
        settings,
      });
      if (!result) return;
      shown = { source, settings, result };
      const tableName = isBuiltIn ? "the built-in table" : table.file.name;
      const time = count(Math.round(result.milliseconds));
      $("status").textContent =
        `${settings.operator}: ${image.width}×${image.height} pixels in ${time} ms, with ${tableName}.`;
      const { perChannel } = result;
      await viewer.show(source, [
        { image, caption: `Original, ${image.width}×${image.height}` },
        perChannel && {
          image: perChannel.image,
          caption: `R, G and B separately: ${inventedText(perChannel.invented)}`,
        },
        { image: result.image, caption: resultCaption(result) },
      ]);
    } catch (error) {
      shown = undefined;
      $("status").textContent = "";
      showError("operator", `${settings.operator} failed: ${error.message}.`);
      await viewer.show(source, [{ image, caption: "Original" }, undefined, undefined]);
    }
  }

  async function save() {
    const { source, settings, result } = shown;
    // A mask or an image of differences holds no colours, so the profile does not apply to it.
    const layout = result.isGrey
      ? { channels: 1 }
      : { channels: source.hasAlpha ? 4 : 3, chunks: source.colourChunks };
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
    const files = [...event.dataTransfer.files];
    const areTables = await Promise.all(files.map(isTableFile));
    files.forEach((file, i) => (areTables[i] ? tables : images).pick(file));
  };
  images.pick(examples[0]);
  tables.pick(builtInTable);
}
