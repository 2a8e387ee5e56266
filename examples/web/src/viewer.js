// Show the images side by side, either whole or at 1:1, where they scroll together.
import { $ } from "./dom.js";

// An image that would have to shrink by more than this factor opens at 1:1.
const MOST_SHRINKING = 4;

function withoutAlpha({ data, width, height }) {
  const opaque = data.slice();
  for (let i = 3; i < opaque.length; i += 4) opaque[i] = 255;
  return new ImageData(opaque, width, height);
}

export class Viewer {
  #canvases = ["before", "apart", "after"].map($);
  #panes = this.#canvases.map((canvas) => canvas.parentElement);
  #centre = { x: 0.5, y: 0.5 }; // of the 1:1 view, as fractions of the image
  #source;
  #views = [];

  constructor() {
    $("fit").onchange = $("actual").onchange = () => this.#arrange();
    $("opaque").onchange = () => this.show(this.#source, this.#views);
    addEventListener("resize", () => this.#arrange());
    for (const pane of this.#panes) {
      pane.onclick = (event) => this.#zoomIn(pane, event);
      pane.onscroll = () => this.#follow(pane);
      // A finger scrolls a pane by itself, but a mouse does not.
      pane.onpointerdown = ({ pointerId }) => pane.setPointerCapture(pointerId);
      pane.onpointermove = ({ pointerType, buttons, movementX, movementY }) => {
        if (pointerType === "mouse" && buttons === 1) pane.scrollBy(-movementX, -movementY);
      };
    }
  }

  // `views` has an { image, caption } for each canvas, or undefined to hide that canvas.
  async show(source, views) {
    const isNew = source !== this.#source;
    this.#source = source;
    this.#views = views;
    const hidesAlpha = source.hasAlpha && $("opaque").checked;
    const bitmaps = await Promise.all(
      views.map((view) => view && createImageBitmap(hidesAlpha ? withoutAlpha(view.image) : view.image, { premultiplyAlpha: "none" })),
    );
    const { width, height } = source.image;
    for (const [i, canvas] of this.#canvases.entries()) {
      const figure = canvas.closest("figure");
      figure.hidden = !views[i];
      if (!views[i]) continue;
      // Unlike a 2-D context, this one keeps the bitmap's values.
      Object.assign(canvas, { width, height }).getContext("bitmaprenderer").transferFromImageBitmap(bitmaps[i]);
      figure.querySelector("figcaption").textContent = views[i].caption;
    }
    $("opaque").parentElement.hidden = !source.hasAlpha;
    $("views").classList.toggle("transparent", source.hasAlpha);
    $("views").style.setProperty("--shape", Math.min(Math.max(width / height, 0.9), 1.5));
    if (isNew) {
      this.#centre = { x: 0.5, y: 0.5 };
      $(this.#fittingScale() < 1 / MOST_SHRINKING ? "actual" : "fit").checked = true;
    }
    this.#arrange();
  }

  // Return the scale at which the whole image fits into a pane.
  #fittingScale() {
    const [{ width, height }, pane] = [this.#canvases[0], this.#panes[0]];
    return Math.min(pane.clientWidth / width, pane.clientHeight / height);
  }

  #arrange() {
    $("views").classList.toggle("actual-size", $("actual").checked);
    for (const canvas of this.#canvases) canvas.classList.toggle("enlarged", this.#fittingScale() >= 1);
    for (const pane of this.#panes) {
      pane.scrollTo(this.#centre.x * pane.scrollWidth - pane.clientWidth / 2, this.#centre.y * pane.scrollHeight - pane.clientHeight / 2);
    }
  }

  // Switch to 1:1 around the point that was clicked.
  #zoomIn(pane, { clientX, clientY }) {
    if ($("actual").checked) return;
    const box = pane.getBoundingClientRect();
    const { width, height } = this.#canvases[0];
    const scale = this.#fittingScale();
    this.#centre = {
      x: 0.5 + (clientX - box.x - box.width / 2) / (width * scale),
      y: 0.5 + (clientY - box.y - box.height / 2) / (height * scale),
    };
    $("actual").checked = true;
    this.#arrange();
  }

  // Scroll the other panes to where `leader` is.
  #follow(leader) {
    // Moving a pane here makes it report a scroll too. Following that would stop a flick of the finger.
    const place = (pane) => `${pane.scrollLeft},${pane.scrollTop}`;
    const isEcho = leader.dataset.movedTo === place(leader);
    delete leader.dataset.movedTo;
    if (isEcho || !$("actual").checked || !leader.clientWidth) return;
    this.#centre = {
      x: (leader.scrollLeft + leader.clientWidth / 2) / leader.scrollWidth,
      y: (leader.scrollTop + leader.clientHeight / 2) / leader.scrollHeight,
    };
    for (const pane of this.#panes.filter((other) => place(other) !== place(leader))) {
      pane.scrollTo(leader.scrollLeft, leader.scrollTop);
      pane.dataset.movedTo = place(pane);
    }
  }
}
