// Typing, saving and reading the answer, with the program that the .vsix carries.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, afterEach, before, test } from "node:test";

import { modelText, reads, wholeSafeSet, Workbench } from "./workbench.mjs";

const code = new Workbench();

before(() => code.start());
afterEach(() => code.reset());
after(() => code.stop());

const lenses = () => code.editor.locator(".codelens-decoration");
const lines = () => code.editor.locator(".view-lines");

test("a model that is typed key by key comes out as typed, and is never red", async () => {
  const text = modelText("slider");
  code.write("models/typed.saw", "");
  await code.open("typed.saw");
  await reads(code.status, /^incomplete$/);
  for (const line of text.trimEnd().split("\n")) {
    await code.page.keyboard.type(line);
    // Enter must end the line even while a suggestion is on show.
    if (line === "x' = v") await code.page.locator(".suggest-widget.visible").waitFor();
    await code.page.keyboard.press("Enter");
    await reads(code.page.locator('[id="status.problems"]'), /^0\b/);
  }
  await code.save();
  assert.equal(code.read("typed.saw"), text);
  await reads(code.status, /^safe$/);
});

for (const [name, ends] of Object.entries({
  lf: ["\n"],
  crlf: ["\r\n"],
  cr: ["\r"],
  mixed: ["\r\n", "\r", "\r", "\r\n", "\n"],
})) {
  test(`with line ends ${name}, the verdict is that of the saved file`, async () => {
    let number = 0;
    const text = modelText("slider").replaceAll("\n", () => ends[number++] ?? ends.at(-1));
    const file = code.write(`models/${name}.saw`, text);
    await code.open(`${name}.saw`);
    await reads(code.status, /^safe$/);
    await code.replaceLine(12, "misses at most 5 in 5");
    await code.save();
    await reads(code.status, /^unsafe$/);
    assert.throws(
      () => execFileSync(process.env.SAW_BINARY, ["check", file], { encoding: "utf8" }),
      { stdout: /unsafe/ },
    );
  });
}

test("the hover on the initial set gives the verdict once", async () => {
  await code.openSlider();
  await code.goTo(15, 3);
  await code.run("Show or Focus Hover");
  const hover = code.page.locator(".monaco-hover:visible");
  await reads(hover, /given: at most 2/);
  assert.equal((await hover.innerText()).match(/every run stays/g).length, 1);
});

test("a typo gets a diagnostic and its fix", async () => {
  await code.openSlider();
  await code.replaceLine(8, "v' = force - fricton * v");
  await reads(code.status, /^has errors$/);
  await code.squiggle("error").waitFor();

  await code.goTo(8, 16);
  await code.page.keyboard.press("Control+.");
  await reads(code.page.locator(".action-widget .monaco-list-row.focused"), /friction/);
  await code.page.keyboard.press("Enter");
  await reads(lines(), /force - friction \* v/);
  await code.squiggle("error").waitFor({ state: "detached" });
});

test("a hover answers", async () => {
  await code.openSlider();
  await code.goTo(8, 16);
  await code.run("Show or Focus Hover");
  await reads(code.page.locator(".monaco-hover:visible"), /0\.1[^]*A slider on a rail/);
});

test("a save shows safe; an edit withdraws it, and a save then shows unsafe", async () => {
  await code.openSlider();
  await code.replaceLine(12, "misses at most 1 in 5");
  await reads(code.status, /^changed$/);
  await code.save();
  await reads(code.status, /^safe$/);
  await reads(lenses(), /\bsafe/i);
  await code.squiggle("info").waitFor();

  await code.replaceLine(15, wholeSafeSet);
  await reads(code.status, /^changed$/);
  await code.squiggle("info").waitFor({ state: "detached" });
  await code.save();
  await reads(code.status, /^unsafe$/);
  await reads(lenses(), /unsafe/i);
  await code.squiggle("error").waitFor();
});

test("a verdict at samples says so", async () => {
  await code.openSlider();
  await code.replaceLine(13, "check at samples");
  await code.save();
  await reads(code.status, /^safe at samples$/);
});

test("adding a comment keeps the verdict", async () => {
  await code.openSlider();
  await code.goTo(3);
  await code.page.keyboard.press("Control+/");
  await code.page.keyboard.insertText("A note");
  await reads(lines(), /^# A note$/m);
  await reads(code.status, /^safe$/);
});

test("saw.verify changes without a restart, and the lens verifies", async (t) => {
  t.after(() => code.apply({ "saw.verify": undefined }));
  await code.openSlider();
  await code.replaceLine(15, wholeSafeSet);
  await reads(code.status, /^changed$/);
  await lenses()
    .getByText(/verify/i)
    .click();
  await reads(code.status, /^unsafe$/);

  await code.apply({ "saw.verify": "onType" });
  await code.replaceLine(15, "initial x = 0.5, v = 0");
  await reads(code.status, /^safe$/);
});

test("a long verification can be cancelled, and the time limit gives unknown", async (t) => {
  t.after(() => code.apply({ "saw.effort": undefined, "saw.timeLimit": undefined }));
  await code.apply({ "saw.effort": 1000, "saw.timeLimit": 0 });
  code.add("editors/models/borderline.saw");
  await code.open("borderline.saw");
  await reads(code.status, /^verifying$/);
  await code.run("saw: Cancel Verification");
  await reads(code.status, /^not verified$/);

  await code.apply({ "saw.timeLimit": 0.1 });
  await code.run("saw: Verify");
  await reads(code.status, /^unknown$/);
});

test("a classic file opens as a model, and is remembered until that is undone", async () => {
  code.add("models/paper/bench1.txt");
  code.add("models/paper/bench2.txt");
  await code.open("bench1.txt");
  await reads(code.language, /^Plain Text$/);
  await code.run("saw: Open as saw Model");
  await reads(code.status, /^safe$/);

  await code.open("bench2.txt");
  await reads(code.language, /^Plain Text$/);
  await code.status.waitFor({ state: "detached" });

  await code.reset();
  await code.reload();
  await code.open("bench1.txt");
  await reads(code.status, /^safe$/);

  await code.language.click();
  await code.pick("Plain Text");
  await reads(code.language, /^Plain Text$/);
  await code.squiggle("info").waitFor({ state: "detached" });

  await code.reset();
  await code.reload();
  await code.open("bench1.txt");
  // A verdict on another model shows that the extension has seen this file.
  await code.openSlider();
  await code.open("bench1.txt");
  await reads(code.language, /^Plain Text$/);
});

for (const snippet of ["first-order", "second-order", "classic"]) {
  test(`the snippet ${snippet} is a safe model`, async () => {
    code.write(`models/${snippet}.saw`, "");
    await code.open(`${snippet}.saw`);
    await code.run("Snippets: Insert Snippet");
    await code.pick(snippet);
    await reads(lines(), /\d/);
    await code.save();
    await reads(code.status, /^safe$/);
    await code.squiggle("info").waitFor();
    assert.equal(await code.squiggle("warning").count(), 0);
  });
}
