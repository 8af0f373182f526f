// node run.mjs BUILD_FOLDER FILES_FOLDER: runs /script.py with FILES_FOLDER as the filesystem.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [build, files] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(join(build, "micropython.mjs")));
const mp = await loadMicroPython({ url: join(build, "micropython-ulab.wasm") });

function copy(from, to) {
  mp.FS.mkdirTree(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const source = join(from, entry.name);
    if (entry.isDirectory()) copy(source, `${to}${entry.name}/`);
    else mp.FS.writeFile(to + entry.name, readFileSync(source));
  }
}

copy(files, "/");
try {
  await mp.runPythonAsync(readFileSync(join(files, "script.py"), "utf8"));
  // This build collects garbage only on return to JavaScript, so long work yields.
  mp.runPython("_steps = globals().get('steps', tuple)()\n_steps = iter(_steps)");
  do mp.runPython("_more = next(_steps, StopIteration) is not StopIteration");
  while (mp.globals.get("_more"));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
