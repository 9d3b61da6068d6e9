// Typing, saving and reading the answer, with the program that the .vsix carries.
import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";

import { reads, wholeSafeSet, Workbench } from "./workbench.mjs";

const code = new Workbench();

before(() => code.start());
afterEach(() => code.reset());
after(() => code.stop());

const lenses = () => code.editor.locator(".codelens-decoration");
const lines = () => code.editor.locator(".view-lines");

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
