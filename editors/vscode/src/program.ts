/** Chooses the saw program to run. */

import { execFile } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";

const fileName = process.platform === "win32" ? "saw.exe" : "saw";
const probeTimeoutMs = 10_000;

/** The `saw.path` setting, else the first of ours on PATH, else the one that the extension carries. */
export async function findProgram(
  extensionPath: string,
  log: vscode.LogOutputChannel,
): Promise<string> {
  // VS Code leaves an untrusted workspace's own value out of this.
  const setting = vscode.workspace.getConfiguration("saw").get<string | null>("path")?.trim();
  const chosen = setting ? expand(setting) : undefined;
  if (chosen && !mayRun(chosen)) {
    log.warn(`Ignoring saw.path until the workspace is trusted: ${chosen}`);
  } else if (chosen) {
    const isName = path.basename(chosen) === chosen;
    const program = (isName ? onPath(chosen)[0] : undefined) ?? chosen;
    const fault = await faultOf(program);
    if (fault) {
      throw new Error(
        `The setting saw.path names ${program}, which ${fault}. ` +
          "Correct the setting, or clear it to use the program inside the extension.",
      );
    }
    return program;
  }

  for (const program of onPath(fileName)) {
    const fault = await faultOf(program);
    if (!fault) return program;
    log.info(`Passing over ${program}, which ${fault}.`);
  }

  const carried = path.join(extensionPath, "dist", fileName);
  const fault = await faultOf(carried);
  if (fault) {
    throw new Error(
      `There is no saw program on PATH, and the one inside the extension ${fault}. ` +
        "Install it with `cargo install --locked --path server` in saw's source tree, or set saw.path.",
    );
  }
  return carried;
}

/** Makes the setting absolute, unless it is a bare name. */
function expand(setting: string): string {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? os.homedir();
  const expanded = setting
    .replace(/^~(?=[\\/])/, () => os.homedir())
    .replaceAll("${workspaceFolder}", () => folder);
  return path.basename(expanded) === expanded ? expanded : path.resolve(folder, expanded);
}

/** The files of this name on PATH. Relative entries would depend on the working folder. */
function onPath(name: string): string[] {
  const names = process.platform === "win32" ? [name, `${name}.exe`] : [name];
  return (process.env.PATH ?? "")
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .flatMap((folder) => names.map((each) => path.join(folder, each)))
    .filter((program) => fs.existsSync(program) && mayRun(program));
}

/** An untrusted workspace must not supply the program, whichever way leads into it. */
function mayRun(program: string): boolean {
  if (vscode.workspace.isTrusted || !path.isAbsolute(program)) return true;
  const spellings = (file: string) =>
    fs.existsSync(file) ? [file, fs.realpathSync(file)] : [file];
  return !(vscode.workspace.workspaceFolders ?? [])
    .flatMap((folder) => spellings(folder.uri.fsPath))
    .some((folder) => spellings(program).some((file) => contains(folder, file)));
}

function contains(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

/** Why a program cannot be the server, in words that follow "which". */
async function faultOf(program: string): Promise<string | undefined> {
  if (!path.isAbsolute(program)) return "is not on PATH";
  if (!fs.existsSync(program)) return "does not exist";
  try {
    const { stdout } = await promisify(execFile)(program, ["--version"], {
      timeout: probeTimeoutMs,
    });
    return /^saw \d/.test(stdout) ? undefined : "is another program (perhaps Galois' SAW)";
  } catch (error) {
    const { code, killed } = error as { code?: string | number; killed?: boolean };
    return killed ? "does not answer" : `does not run here (${String(code)})`;
  }
}
