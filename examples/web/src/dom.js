// Helpers for the page's elements.

export const $ = (id) => document.getElementById(id);

// Show a message under the control `id`, and bring it into view. An empty message clears it.
export function showError(id, message) {
  const element = $(`${id}-error`);
  element.textContent = message;
  if (message) element.scrollIntoView({ block: "nearest" });
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
