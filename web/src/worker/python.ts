// Start Pyodide from the site's own archives, and put wheels on its path.

import type { loadPyodide as load, PyodideAPI } from "pyodide";
import { download } from "../download";
import type { Release } from "../protocol";

declare const loadPyodide: typeof load;

type Progress = (fraction: number) => void;

export async function startPython(release: Release, base: string, report: Progress) {
  const { script, wasm, stdlib, epitutor } = release.core;
  const contents = await download([script, wasm, stdlib, epitutor], base, report);
  const [scriptUrl = "", wasmUrl = "", stdLibURL = ""] = contents.slice(0, 3).map((content, i) => {
    const type = ["text/javascript", "application/wasm", "application/zip"][i];
    return URL.createObjectURL(new Blob([content], { type }));
  });
  importScripts(scriptUrl);

  // Pyodide asks for its WebAssembly by name, and has no option for one that is already here.
  const realFetch = self.fetch;
  self.fetch = (url) => realFetch(String(url).endsWith(".wasm") ? wasmUrl : url);
  const pyodide = await loadPyodide({
    indexURL: base,
    packageBaseUrl: base,
    stdLibURL,
    lockFileContents: JSON.stringify({ info: release.runtime, packages: {} }),
    jsglobals: {},
    env: { PYTHONHASHSEED: "0" },
  });
  self.fetch = realFetch;
  [scriptUrl, wasmUrl, stdLibURL].forEach((url) => URL.revokeObjectURL(url));

  // Our own wheel is unpacked, since models, lessons and catalogues are read from it as files.
  pyodide.unpackArchive(contents[3] ?? new Uint8Array(), "zip", { extractDir: "/home/pyodide" });
  return pyodide;
}

/** Fetch the wheels of an extra. They stay zipped: Python imports from them as they are. */
export async function addWheels(
  pyodide: PyodideAPI,
  release: Release,
  name: string,
  base: string,
  report: Progress,
): Promise<string[]> {
  const contents = await download(release.extras[name] ?? [], base, report);
  return contents.map((content, i) => {
    const path = `/lib/${name}-${i}.whl`;
    pyodide.FS.writeFile(path, content, { canOwn: true });
    return path;
  });
}
