// A list of built-in files with an "Open…" button. The list always names the file that is in use.
import { $, showError } from "./dom.js";

export class Picker {
  current; // what `read` returned for the file in use, with that file as `file`
  #id;
  #builtIn;
  #listed;
  #read;
  #onPick;

  // `read(file)` resolves to the file's contents, or to null if a later call has replaced it.
  // `onPick(work)` must call `work`, which resolves to whether `current` has changed.
  constructor(id, builtIn, read, onPick) {
    this.#id = id;
    this.#builtIn = this.#listed = builtIn;
    this.#read = read;
    this.#onPick = onPick;
    $(`${id}-list`).onchange = ({ target }) => this.pick(this.#listed[target.selectedIndex]);
    $(id).onchange = ({ target }) => {
      const [file] = target.files;
      target.value = ""; // so that the same file can be opened again
      if (file) this.pick(file);
    };
  }

  pick(file) {
    this.#onPick(() => this.#open(file));
  }

  // A file that cannot be read leaves the previous one in use.
  async #open(file) {
    try {
      const contents = await this.#read(file);
      if (!contents) return false;
      this.current = { ...contents, file };
      if (!this.#listed.includes(file)) this.#listed = [...this.#builtIn, file];
      return true;
    } catch (error) {
      showError(this.#id, `${file.name}: ${error.message.replace(/\.$/, "")}`);
      return false;
    } finally {
      const options = this.#listed.map(
        (one) => new Option(one.name, one.name, false, one === this.current?.file),
      );
      $(`${this.#id}-list`).replaceChildren(...options);
    }
  }
}
