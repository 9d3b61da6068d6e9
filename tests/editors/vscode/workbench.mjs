// A real VS Code with the .vsix installed, and the things that a user does in it.
// `.ci/editors vscode` sets SAW_CODE_SERVER, SAW_VSIX and SAW_BINARY.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

/** Ample for a loaded machine. A lower SAW_PATIENCE_MS makes a failing test fail sooner. */
const patienceMs = Number(process.env.SAW_PATIENCE_MS ?? 90_000);
const tests = path.resolve(import.meta.dirname, "../..");
const folders = process.env.PATH.split(path.delimiter);

/** The text editor keeps all its defaults. These only quieten the window around it. */
const quietSettings = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.editor.enablePreview": false,
  "workbench.tips.enabled": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "extensions.ignoreRecommendations": true,
  "security.workspace.trust.startupPrompt": "never",
  "chat.commandCenter.enabled": false,
};

/** The slider's initial set, widened until it is unsafe: x = 3 with v = 3 leaves at once. */
export const wholeSafeSet = "initial x in [-3, 3], v in [-3, 3]";

export function modelText(name) {
  return fs.readFileSync(path.join(tests, `editors/models/${name}.saw`), "utf8");
}

/** Repeats a check until it throws no more, and returns its result. */
export async function eventually(check, patience = patienceMs) {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}

/** Waits until the text of what a locator finds matches a pattern. */
export function reads(locator, pattern) {
  return eventually(async () => {
    const text = (await locator.allInnerTexts()).join("\n");
    assert.match(text.replaceAll("\u00a0", " ").trim(), pattern);
  });
}

export class Workbench {
  /** A scratch home, with `bin` first on PATH and the workspace in `models`. */
  home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "saw-vscode-")));
  #settings = {};
  #copies = 0;
  #server;
  #browser;

  /** Writes a file under the home folder, and returns its path. */
  write(name, text, mode) {
    const file = path.join(this.home, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode });
    return file;
  }

  /** Copies a file under tests/ into the workspace. */
  add(source, name = path.basename(source)) {
    this.write(`models/${name}`, fs.readFileSync(path.join(tests, source)));
  }

  /** Changes the user's settings for this machine, which VS Code watches. `undefined` removes one. */
  configure(settings) {
    Object.assign(this.#settings, settings);
    this.write("data/Machine/settings.json", JSON.stringify(this.#settings));
  }

  /** Changes user settings, and waits until the window has read them. */
  async apply(settings) {
    const title = `settings ${++this.#copies}`;
    this.configure({ ...settings, "window.title": title });
    await eventually(async () => assert.equal(await this.page.title(), title));
  }

  async start({ trusted = true, firstOnPath = [], view = {} } = {}) {
    this.write("data/User/settings.json", JSON.stringify(quietSettings));
    this.configure({});
    const own = [...firstOnPath, "bin"].map((name) => path.join(this.home, name));
    const others = folders.filter((folder) => !fs.existsSync(path.join(folder, "saw")));
    const env = {
      HOME: this.home,
      PATH: [...own, ...others].join(path.delimiter),
      EXTENSIONS_GALLERY: "{}",
      // Keeps VS Code from replacing PATH with a login shell's.
      VSCODE_CLI: "1",
    };
    const command = [
      process.env.SAW_CODE_SERVER,
      `--user-data-dir=${this.home}/data`,
      `--extensions-dir=${this.home}/extensions`,
    ];
    execFileSync(process.execPath, [...command, "--install-extension", process.env.SAW_VSIX], {
      env,
    });

    command.push("--bind-addr=127.0.0.1:0", "--auth=none", "--disable-proxy");
    command.push("--disable-telemetry", "--disable-update-check");
    if (trusted) command.push("--disable-workspace-trust");
    // In a process group of its own, so that `stop` reaches all that it starts.
    this.#server = spawn(process.execPath, command, { env, detached: true });
    process.once("exit", () => this.#kill());
    let output = "";
    this.#server.stdout.on("data", (data) => (output += data));
    this.#server.stderr.on("data", (data) => (output += data));
    const listening = /HTTP server listening on (\S+)\s/;
    await eventually(() => assert.match(output, listening));

    this.#browser = await chromium.launch({
      executablePath: folders.map((folder) => path.join(folder, "chromium")).find(fs.existsSync),
      args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.#browser.newPage({ viewport: { width: 1400, height: 900 }, ...view });
    this.page.setDefaultTimeout(patienceMs);
    await this.page.goto(`${listening.exec(output)[1]}?folder=${this.home}/models`);
  }

  async stop() {
    await this.#browser?.close();
    if (this.#server?.exitCode === null) {
      const exit = once(this.#server, "exit");
      this.#kill();
      await exit;
    }
    this.#server = undefined;
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  #kill() {
    if (this.#server?.exitCode === null) process.kill(-this.#server.pid, "SIGKILL");
  }

  get status() {
    return this.page.locator('[id="saw.saw.verdict"]:visible');
  }

  get language() {
    return this.page.locator('[id="status.editor.mode"]');
  }

  get editor() {
    return this.page.locator(".editor-instance .monaco-editor").first();
  }

  get notifications() {
    return this.page.locator(".notification-list-item");
  }

  get panel() {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  /** A diagnostic's underline, which has a piece on each line that it spans. */
  squiggle(severity) {
    return this.editor.locator(`.squiggly-${severity}`).first();
  }

  inExplorer(name) {
    return this.page.locator(".explorer-folders-view").getByText(name, { exact: true });
  }

  async open(name) {
    await this.run("Refresh Explorer");
    await this.inExplorer(name).dblclick();
    await this.page.locator(`.monaco-editor.focused[data-uri$="/${name}"]`).waitFor();
  }

  /** Opens a fresh copy of one of the tests' models, and waits for its verdict. */
  async openCopy(model, verdict = /^safe$/) {
    const name = `${model}${++this.#copies}.saw`;
    this.add(`editors/models/${model}.saw`, name);
    await this.open(name);
    await reads(this.status, verdict);
  }

  openSlider() {
    return this.openCopy("slider");
  }

  read(name) {
    return fs.readFileSync(path.join(this.home, "models", name), "utf8");
  }

  /** Types into the open quick pick, and takes the entry with this label. */
  async pick(label, typed = label) {
    const widget = this.page.locator(".quick-input-widget");
    await widget.locator(".quick-input-box input").fill(typed);
    await widget.locator(".label-name").getByText(label, { exact: true }).first().click();
  }

  /** Runs a command from the palette. */
  async run(title) {
    // The palette lists the commands that apply when it opens, so it may have to open again.
    await eventually(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("F1");
      const widget = this.page.locator(".quick-input-widget");
      await widget.locator(".quick-input-box input").fill(`>${title}`, { timeout: 5000 });
      await widget.getByText(title, { exact: true }).first().waitFor({ timeout: 5000 });
    });
    await this.pick(title, `>${title}`);
  }

  /** Makes room for new toasts: VS Code shows at most three in 800 ms, and drops the rest. */
  async clearNotifications() {
    await this.run("Notifications: Clear All Notifications");
    await sleep(1000);
  }

  async reload() {
    await Promise.all([this.page.waitForEvent("load"), this.run("Developer: Reload Window")]);
  }

  async goTo(line, column = 1) {
    await this.editor.locator("textarea, .native-edit-context").first().focus();
    await this.page.keyboard.press("Control+g");
    await this.page.locator(".quick-input-box input").fill(`:${line}:${column}`);
    await reads(this.page.locator(".quick-input-list"), new RegExp(`line ${line}\\b`));
    await this.page.keyboard.press("Enter");
    await reads(
      this.page.locator('[id="status.editor.selection"]'),
      new RegExp(`Ln ${line}, Col ${column}$`),
    );
  }

  async replaceLine(line, text) {
    await this.goTo(line);
    await this.page.keyboard.press("Shift+End");
    await this.page.keyboard.insertText(text);
  }

  async save() {
    // After a click in the panel, the focus may yet move there and take the key with it.
    await eventually(async () => {
      await this.editor.locator("textarea, .native-edit-context").first().focus();
      await this.page.keyboard.press("Control+s");
      await this.page.locator(".tab.dirty").first().waitFor({ state: "detached", timeout: 5000 });
    });
  }

  /** Closes all editors and messages, so that a failed test does not fail the next. */
  async reset() {
    await this.run("Notifications: Clear All Notifications");
    const tabs = this.page.locator(".tabs-container .tab");
    for (let left = await tabs.count(); left > 0; left--) {
      await this.run("View: Revert and Close Editor");
      await eventually(async () => assert.equal(await tabs.count(), left - 1));
    }
  }
}
