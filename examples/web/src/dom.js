// Helpers for the page's elements.

export const $ = (id) => document.getElementById(id);

// Show a message under the control `id`, and bring it into view.
export function showError(id, message) {
  $(`${id}-error`).textContent = message;
  $(`${id}-error`).scrollIntoView({ block: "nearest" });
}

export function clearErrors() {
  for (const element of document.querySelectorAll(".error")) element.textContent = "";
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
