// Builds saw.vsix, which carries the extension and the saw program.
//
//   node editors/vscode/package.mjs [--binary FILE] [--target PLATFORM] [--out FILE]
import { execFileSync, execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

const extension = import.meta.dirname;
const repository = path.resolve(extension, "../..");
const dist = path.join(extension, "dist");

/** @returns {string} The path of the release build, wherever cargo is set to put it. */
function buildBinary() {
  const messages = execFileSync(
    "cargo",
    ["build", "--release", "--locked", "--bin", "saw", "--message-format=json-render-diagnostics"],
    { cwd: repository, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: 2 ** 28 },
  );
  return messages
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).executable)
    .findLast(Boolean);
}

/** @returns {Promise<string[]>} The source files that went into the bundles. */
async function bundle() {
  const { build } = await import("esbuild");
  const common = { absWorkingDir: extension, bundle: true, minify: true, target: "es2022" };
  await build({ ...common, entryPoints: ["src/webview/main.ts"], outfile: "dist/webview.js" });
  const { metafile } = await build({
    ...common,
    entryPoints: ["src/extension.ts"],
    outfile: "dist/extension.js",
    platform: "node",
    external: ["vscode"],
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

/**
 * Gathers our licences and those of the bundled packages, which ask to travel with their code.
 * @param {string[]} sources
 */
function writeLicences(sources) {
  const packages = sources.flatMap(
    (source) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(source) ?? [],
  );
  const folders = [repository, ...new Set(packages.map((name) => path.join(extension, name)))];
  const texts = folders.flatMap((folder) => {
    const owner = folder === repository ? "saw" : path.basename(folder);
    return fs
      .readdirSync(folder)
      .filter((name) => /^licen[cs]e/i.test(name))
      .map(
        (name) => `=== ${owner}: ${name}\n\n${fs.readFileSync(path.join(folder, name), "utf8")}`,
      );
  });
  fs.writeFileSync(path.join(dist, "LICENSES.txt"), texts.join("\n"));
}

async function main() {
  const host = `${process.platform}-${process.arch}`;
  const { values } = parseArgs({
    options: {
      binary: { type: "string" },
      target: { type: "string", default: host },
      out: { type: "string", default: "saw.vsix" },
    },
  });
  if (values.target !== host && !values.binary) {
    throw new Error(`--target ${values.target} needs a --binary that was built for it`);
  }
  const binary = values.binary ?? buildBinary();
  const carried = path.join(dist, values.target.startsWith("win32") ? "saw.exe" : "saw");
  fs.rmSync(dist, { recursive: true, force: true });
  fs.mkdirSync(dist);
  fs.copyFileSync(binary, carried);
  fs.chmodSync(carried, 0o755);

  execSync("npm install --no-save --include=dev", { cwd: extension, stdio: "inherit" });
  writeLicences(await bundle());
  const { createVSIX } = await import("@vscode/vsce");
  await createVSIX({
    cwd: extension,
    packagePath: path.resolve(values.out),
    target: values.target,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
}

try {
  await main();
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
