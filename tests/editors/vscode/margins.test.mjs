// Margins in the text, and the panel that acts on them.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, afterEach, before, test } from "node:test";

import { eventually, reads, Workbench } from "./workbench.mjs";

const code = new Workbench();

before(() => code.start());
afterEach(() => code.reset());
after(() => code.stop());

const lines = () => code.editor.locator(".view-lines");
const inPanel = (name) => code.panel.getByRole("button", { name, exact: true }).first();

/** The percentage that the text's first hint has to spare, once it matches a pattern. */
async function spare(pattern = /to spare/) {
  await reads(lines(), pattern);
  return Number(/(\d+)%\sto\sspare/.exec(await lines().innerText())[1]);
}

/** Accepts the name that the dialog offers, and gives the file's contents. */
async function saved(ending) {
  const input = code.page.locator(".quick-input-box input");
  await eventually(async () => assert.ok((await input.inputValue()).endsWith(ending)));
  const file = await input.inputValue();
  assert.equal(path.dirname(file), path.join(code.home, "models"));
  await code.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  return eventually(() => {
    assert.ok(fs.statSync(file).size > 0);
    return fs.readFileSync(file, "utf8");
  });
}

test("a change of gain and a save change the margin", async () => {
  await code.openCopy("heater");
  const first = await spare(/\[-0\.5, 0\.5\]\s*reaches .*to spare\)/);
  await code.replaceLine(2, "const kp = 5");
  await reads(lines(), /^(?![^]*to spare)/);
  await code.save();
  assert.ok((await spare(new RegExp(`to spare\\), was ${first}%`))) > first);

  await code.goTo(5, 8);
  await code.run("Show or Focus Hover");
  await reads(code.page.locator(".monaco-hover:visible"), /stays in \[-0\.\d+, 0\.\d+\]/);
});

test("the panel jumps to a limit, and saves a plot and a run", async () => {
  await code.openCopy("heater");
  await code.run("saw: Show Plot");
  await reads(code.panel.locator("#tightest"), /temperature [<>]= -?0\.5[^]*to spare/);
  await code.panel.locator("#tightest .limit").click();
  await reads(code.page.locator('[id="status.editor.selection"]'), /^Ln 18.*26 selected/);

  await inPanel("Save plot").click();
  assert.match(await saved(".envelope.svg"), /^<svg[^]*temperature/);
  await inPanel("Save worst run as CSV").click();
  assert.match(await saved(".run.csv"), /^time,period,missed,temperature,power,integral\n0,/);
});

test("the panel tunes a constant, and puts the chosen value into the text", async () => {
  await code.openCopy("heater");
  await code.run("saw: Tune a Constant");
  for (const [field, value] of Object.entries({ low: "-1", high: "5", steps: "3" })) {
    await code.panel.locator(`#tune-${field}`).fill(value);
  }
  await inPanel("Tune").click();
  await reads(code.panel.locator("#tuning td.verdict"), /^unsafe\nsafe\nsafe$/);
  await code.panel.locator("#tuning").getByRole("button", { name: "Use" }).last().click();
  await reads(lines(), /^const kp = 5$/m);
  await reads(code.panel.locator("#tuning.old"), /out of date/);
});

test("the panel applies the proved initial set", async () => {
  await code.openSlider();
  await code.replaceLine(15, "initial x in [-3, 3], v in [-3, 3]");
  await code.save();
  await code.run("saw: Show Plot");
  await inPanel("Apply the proved initial set").click();
  await reads(code.status, /^changed$/);
  await code.save();
  await reads(code.status, /^safe$/);
});

test("the panel tries harder, and its advice has no backticks", async (t) => {
  t.after(() => code.apply({ "saw.effort": undefined, "saw.timeLimit": undefined }));
  await code.apply({ "saw.effort": 1000, "saw.timeLimit": 0.5 });
  await code.openCopy("borderline", /^unknown$/);
  await code.run("saw: Show Plot");
  await reads(code.panel.locator("header code"), /saw\.timeLimit/);
  assert.doesNotMatch(await code.panel.locator("header").innerText(), /`/);
  await inPanel("Try harder").click();
  await reads(code.panel.locator("header .bar"), /^Unknown\s+[5-9]\.\d s/);
});

test("a model with no limit gets a safe set from its bounds", async () => {
  await code.openCopy("heater");
  await code.replaceLine(18, "# No limit yet.");
  await code.save();
  await reads(code.status, /^nothing to check$/);
  await code.run("saw: Show Plot");
  await inPanel("Add a safe set around the proved bounds").click();
  await reads(lines(), /^safe temperature in \[-0\.\d+, 0\.\d+\]/m);
  await code.save();
  await reads(code.status, /^safe$/);
});

test("a changed data file makes the verdict stale", async () => {
  code.write("models/friction.csv", "0.1\n");
  await code.openSlider();
  await code.replaceLine(2, 'const friction = load("friction.csv")');
  await code.save();
  await reads(code.status, /^safe$/);
  code.write("models/friction.csv", "-5\n");
  await reads(code.status, /^changed$/);
  await code.run("saw: Verify");
  await reads(code.status, /^unsafe$/);
});
