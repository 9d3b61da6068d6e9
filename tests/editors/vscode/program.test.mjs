// Which saw program runs, and what happens when there is none. The tests share one window, which
// starts untrusted, and run in order.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";

import { eventually, modelText, reads, wholeSafeSet, Workbench } from "./workbench.mjs";

const code = new Workbench();
const journal = code.write("journal", "");

/** Puts our program at a path, behind a script that notes each call. */
function install(name) {
  const script = `#!/bin/sh\necho "${name} $1 $$" >> '${journal}'\nexec '${process.env.SAW_BINARY}' "$@"\n`;
  return code.write(name, script, 0o755);
}

/** Each call so far, as its path, first argument and process id. */
const calls = () =>
  fs
    .readFileSync(journal, "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split(" "));
const servers = () => calls().filter(([, argument]) => argument === "lsp");

async function serves(name) {
  await eventually(() => assert.equal(servers().at(-1)?.[0], name));
  await reads(code.status, /^safe$/);
}

before(async () => {
  install("models/tools/saw");
  install("models/bin/saw");
  code.write("models/.vscode/settings.json", JSON.stringify({ "saw.path": "tools/saw" }));
  code.write("other/saw", "#!/bin/sh\necho 1.3\n", 0o755);
  code.add("editors/models/slider.saw");
  await code.start({ trusted: false, firstOnPath: ["models/bin", "other"] });
});
after(() => code.stop());

test("an untrusted workspace gets a verdict, but cannot choose the program", async () => {
  await code.page.locator(".statusbar").getByText("Restricted Mode").waitFor();
  await code.open("slider.saw");
  await reads(code.status, /^safe$/);
  assert.deepEqual(calls(), []);
});

test("our program on PATH comes before the one in the extension; another named saw does not", async () => {
  install("bin/saw");
  await code.run("saw: Restart Server");
  await serves("bin/saw");
});

test("the user's own saw.path counts in an untrusted workspace, unless it leads into it", async () => {
  install("mine/saw");
  code.configure({ "saw.path": "~/mine/saw" });
  await serves("mine/saw");
  code.configure({ "saw.path": "${workspaceFolder}/tools/saw" });
  await serves("bin/saw");
  assert.deepEqual(
    calls().filter(([name]) => name.startsWith("models/")),
    [],
  );
  assert.doesNotMatch((await code.notifications.allInnerTexts()).join("\n"), /failed/);
});

test("a wrong saw.path is explained, and correcting it is enough", async () => {
  code.configure({ "saw.path": "~/nowhere/saw" });
  await reads(code.notifications, /saw\.path names .*nowhere\/saw, which does not exist/);
  await reads(code.status, /^failed$/);
  await code.squiggle("info").waitFor({ state: "detached" });

  await code.clearNotifications();
  code.configure({ "saw.path": "~/other/saw" });
  await reads(code.notifications, /perhaps Galois' SAW/);

  code.configure({ "saw.path": undefined });
  await serves("bin/saw");
});

test("a server that ends as it starts is reported, and does not block the next", async () => {
  code.write("broken/saw", '#!/bin/sh\n[ "$1" = --version ] && echo saw 0.1.0\n', 0o755);
  await code.clearNotifications();
  code.configure({ "saw.path": "~/broken/saw" });
  await reads(code.status, /^failed$/);
  await reads(code.notifications, /broken\/saw (stopped unexpectedly|did not start)/);

  code.configure({ "saw.path": undefined });
  await serves("bin/saw");
  assert.doesNotMatch((await code.notifications.allInnerTexts()).join("\n"), /saw client/);
});

test("with no program at all, the message says how to get one", async () => {
  const extensions = path.join(code.home, "extensions");
  const folder = fs.readdirSync(extensions).find((name) => name.startsWith("saw.saw-"));
  fs.rmSync(path.join(extensions, folder, "dist/saw"));
  fs.rmSync(path.join(code.home, "bin/saw"));
  await code.clearNotifications();
  await code.run("saw: Restart Server");
  await reads(code.notifications, /no saw program on PATH.*cargo install/);

  install("bin/saw");
  await code.notifications.getByText("Try Again").click();
  await reads(code.status, /^safe$/);
});

test("an untrusted workspace loads no file from outside it", async () => {
  code.write("outside.csv", "0.1\n");
  code.write("models/loads.saw", modelText("slider").replace("0.1", 'load("../outside.csv")'));
  await code.open("loads.saw");
  await reads(code.status, /^has errors$/);
  code.write("models/inside.csv", "0.1\n");
  await code.replaceLine(2, 'const friction = load("inside.csv")');
  await code.save();
  await reads(code.status, /^safe$/);
});

test("once trusted, the workspace's saw.path counts", async () => {
  await code.run("Workspaces: Manage Workspace Trust");
  await code.page.locator(".workspace-trust-editor").getByText("Trust", { exact: true }).click();
  await eventually(() => assert.equal(servers().at(-1)[0], "models/tools/saw"));
  await code.open("slider.saw");
  await reads(code.status, /^safe$/);
});

test("a server that dies is replaced, and the verdict is about the present text", async () => {
  await code.replaceLine(15, wholeSafeSet);
  await reads(code.status, /^changed$/);
  process.kill(Number(servers().at(-1)[2]), "SIGKILL");
  await reads(code.status, /^unsafe$/);
});

test("a server that hangs cannot leave a verdict on an old text in the status bar", async () => {
  process.kill(Number(servers().at(-1)[2]), "SIGSTOP");
  await code.replaceLine(15, "initial x = 0, v = 0");
  await reads(code.status, /^changed$/);
  await code.run("saw: Restart Server");
  await reads(code.status, /^safe$/);
});

test("no server outlives its replacement", async () => {
  for (const [, , id] of servers().slice(0, -1)) {
    await eventually(() => assert.throws(() => process.kill(Number(id), 0)));
  }
});
