// Show the images side by side, either whole or at 1:1, where they all show the same place.
import { $ } from "./dom.js";
import { paint, wholeOf } from "./paint.js";

// An image that would have to shrink by more than this factor opens at 1:1.
const MOST_SHRINKING = 4;
const LONGEST_WHOLE = 1400;
const LONGEST_OVERVIEW = 240;
const ARROW_KEYS = { ArrowLeft: [-50, 0], ArrowRight: [50, 0], ArrowUp: [0, -50], ArrowDown: [0, 50] };

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export class Viewer {
  #canvases = ["before", "apart", "after"].map($);
  #pane = $("before").parentElement; // all panes have its size
  #source;
  #views = [];
  #centre; // of the 1:1 view, in pixels of the image

  constructor() {
    for (const id of ["fit", "actual", "opaque"]) $(id).onchange = () => this.#draw();
    addEventListener("resize", () => this.#draw());
    for (const canvas of this.#canvases) this.#listenTo(canvas.parentElement);
    $("overview").onclick = (event) => this.#lookAt(event, $("overview"));
  }

  // `views` has an { image, caption } for each canvas, or undefined to hide that canvas.
  async show(source, views) {
    const isNew = source !== this.#source;
    const { width, height } = source.image;
    this.#source = source;
    this.#views = views;
    for (const [i, canvas] of this.#canvases.entries()) {
      canvas.closest("figure").hidden = !views[i];
      canvas.closest("figure").querySelector("figcaption").textContent = views[i]?.caption;
    }
    $("opaque").parentElement.hidden = !source.hasAlpha;
    $("views").classList.toggle("transparent", source.hasAlpha);
    $("views").style.setProperty("--shape", clamp(width / height, 0.9, 1.5));
    if (isNew) {
      this.#centre = { x: width / 2, y: height / 2 };
      $(this.#scaleToFit(this.#pane) < 1 / MOST_SHRINKING ? "actual" : "fit").checked = true;
      await paint($("overview").firstElementChild, source.image, wholeOf(source.image, LONGEST_OVERVIEW));
    }
    await this.#draw();
  }

  #listenTo(pane) {
    let last; // the previous event of the current drag
    pane.onclick = (event) => $("fit").checked && this.#lookAt(event, pane);
    pane.onpointerdown = (event) => {
      last = event;
      pane.setPointerCapture(event.pointerId);
    };
    pane.onpointermove = (event) => {
      if (event.pointerId !== last?.pointerId) return;
      this.#move(last.clientX - event.clientX, last.clientY - event.clientY);
      last = event;
    };
    pane.onlostpointercapture = () => (last = undefined);
    pane.onkeydown = (event) => {
      if (!$("actual").checked || !(event.key in ARROW_KEYS)) return;
      event.preventDefault();
      this.#move(...ARROW_KEYS[event.key]);
    };
  }

  #scaleToFit({ clientWidth, clientHeight }) {
    return Math.min(clientWidth / this.#source.image.width, clientHeight / this.#source.image.height);
  }

  // Show at 1:1 the point that was clicked in `element`, which holds the whole image.
  #lookAt({ clientX, clientY }, element) {
    if (!this.#source) return;
    const box = element.getBoundingClientRect();
    const scale = this.#scaleToFit(element);
    this.#centre = {
      x: this.#source.image.width / 2 + (clientX - box.x - box.width / 2) / scale,
      y: this.#source.image.height / 2 + (clientY - box.y - box.height / 2) / scale,
    };
    $("actual").checked = true;
    this.#draw();
  }

  #move(across, down) {
    if (!this.#source || !$("actual").checked) return;
    const { left, top, width, height } = this.#regionAtActualSize();
    this.#centre = { x: left + width / 2 + across, y: top + height / 2 + down };
    this.#draw();
  }

  #regionAtActualSize() {
    const { image } = this.#source;
    const width = clamp(this.#pane.clientWidth, 1, image.width);
    const height = clamp(this.#pane.clientHeight, 1, image.height);
    const left = clamp(Math.round(this.#centre.x - width / 2), 0, image.width - width);
    const top = clamp(Math.round(this.#centre.y - height / 2), 0, image.height - height);
    return { left, top, width, height, step: 1 };
  }

  // Mark the visible region on a small copy of the original, unless that region is the whole image.
  #drawOverview({ left, top, width, height }) {
    const { image } = this.#source;
    $("overview").hidden = width === image.width && height === image.height;
    Object.assign($("overview").lastElementChild.style, {
      left: `${(100 * left) / image.width}%`,
      top: `${(100 * top) / image.height}%`,
      width: `${(100 * width) / image.width}%`,
      height: `${(100 * height) / image.height}%`,
    });
  }

  async #draw() {
    if (!this.#source) return;
    const isActualSize = $("actual").checked;
    const region = isActualSize ? this.#regionAtActualSize() : wholeOf(this.#source.image, LONGEST_WHOLE);
    $("views").classList.toggle("actual-size", isActualSize);
    $("views").classList.toggle("enlarged", this.#scaleToFit(this.#pane) >= 1);
    this.#drawOverview(region);
    await Promise.all(
      this.#views.map((view, i) => view && paint(this.#canvases[i], view.image, region, $("opaque").checked)),
    );
  }
}
