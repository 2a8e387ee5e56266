// Start the page from the module sources in assets/package.js and assets/page.js.
//
// A page that is opened from a file may not import a module or start a worker from another file.
// So each module is turned into a data URL, in which its own imports are data URLs too.

function moduleUrl(name) {
  const source = (PACKAGE_MODULES[name] ?? PAGE_MODULES[name]).replace(
    /^(import .* from )"(.+)";$/gm,
    (_, start, imported) => `${start}"${moduleUrl(imported)}";`,
  );
  return `data:text/javascript;charset=utf-8,${encodeURIComponent(`${source}\n//# sourceURL=${name}`)}`;
}

function bytesOf(base64) {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

import(moduleUrl("src/main.js"))
  .then(({ start }) =>
    start({
      workerUrl: moduleUrl("src/worker.js"),
      wasm: bytesOf(WASM_BASE64),
      builtInTable: new File([bytesOf(TABLE_BASE64)], "Built-in"),
      examples: [
        new File([bytesOf(MAP_BASE64)], "Class map"),
        new File([bytesOf(PHOTOGRAPH_BASE64)], "Photograph"),
      ],
    }),
  )
  .catch((error) => {
    document.getElementById("views").hidden = true;
    document.getElementById("operator-error").textContent =
      `This browser cannot run the page: ${error.message}.`;
  });
