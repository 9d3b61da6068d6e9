// The panel beside the editor.
import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";

import { eventually, reads, wholeSafeSet, Workbench } from "./workbench.mjs";

const code = new Workbench();

before(() => code.start());
afterEach(() => code.reset());
after(() => code.stop());

const headline = () => code.panel.locator("h1");
const tableRow = (name) => code.panel.locator(`#sweep:not(.old) tr.${name} td`);

/** Waits until a section shows a current picture that the browser could draw, and gives its SVG. */
function picture(id) {
  return eventually(async () => {
    const image = code.panel.locator(`#${id}:not(.old) img`);
    assert.ok(await image.evaluate((node) => node.complete && node.naturalWidth > 0));
    return decodeURIComponent(await image.getAttribute("src"));
  });
}

test("it follows saves, and draws the counterexample", async () => {
  await code.openSlider();
  await code.status.click();
  await reads(headline(), /^Safe$/);
  const safeRegion = await picture("region");
  assert.equal(await code.panel.locator("#counterexample").count(), 0);

  await code.replaceLine(15, wholeSafeSet);
  await reads(headline(), /^Changed$/);
  await reads(code.panel.locator("#region.old"), /out of date/);

  await code.save();
  await reads(headline(), /^Unsafe$/);
  assert.match(await picture("counterexample"), /time/i);
  assert.notEqual(await picture("region"), safeRegion);
});

test("the table of tolerated misses follows saves", async (t) => {
  t.after(() => code.apply({ "saw.sweep.longest": undefined }));
  await code.apply({ "saw.sweep.longest": 3 });
  await code.openSlider();
  await code.run("saw: Show Plot");
  await reads(tableRow("window"), /^1\n2\n3$/);
  // With every period missed the slider coasts ten times its speed, out of the safe set.
  await reads(tableRow("safe"), /^0\n1\n\d$/);
  await reads(tableRow("unsafe"), /^1\n2\n\d$/);

  await code.replaceLine(15, wholeSafeSet);
  await code.save();
  await reads(tableRow("unsafe"), /^0\n0\n0$/);
  await reads(tableRow("safe"), /^–\n–\n–$/);
});

test("without saw.sweep.automatic, the table waits to be asked for", async (t) => {
  t.after(() => code.apply({ "saw.sweep.automatic": undefined, "saw.sweep.longest": undefined }));
  await code.apply({ "saw.sweep.automatic": false, "saw.sweep.longest": 2 });
  await code.openSlider();
  await code.run("saw: Show Tolerated Misses");
  await reads(tableRow("safe"), /^0\n1$/);

  await code.replaceLine(15, wholeSafeSet);
  await code.save();
  await picture("counterexample");
  await code.panel.locator("#sweep.old").getByText("Compute").click();
  await reads(tableRow("unsafe"), /^0\n0$/);
});

test("a command brings the table into view, with the model's own window outlined", async () => {
  await code.openSlider();
  await code.replaceLine(15, wholeSafeSet);
  await code.save();
  await code.run("saw: Show Tolerated Misses");
  for (const id of ["region", "counterexample", "envelope"]) await picture(id);
  await reads(code.panel.locator("#sweep tr.window .own"), /^5$/);
  const isInView = (node) =>
    node.getBoundingClientRect().bottom <= window.innerHeight && window.scrollY > 0;
  await eventually(async () => assert.ok(await code.panel.locator("#sweep").evaluate(isInView)));
});

test("the axis pickers name the states that the plot shows", async () => {
  code.add("models/ladder/platoon_linear_9_unsafe.txt", "platoon.saw");
  await code.open("platoon.saw");
  await code.run("saw: Show Plot");
  await code.panel.getByText("State space").click();
  const drawn = await picture("region");
  for (const picker of await code.panel.locator("#region select").all()) {
    assert.ok(drawn.includes(`>${await picker.inputValue()}<`));
  }
  assert.match(await code.panel.locator("#axis-1").inputValue(), /^a3$/);
});

test("its pictures follow the theme", async (t) => {
  t.after(() => code.apply({ "workbench.colorTheme": "Default Dark Modern" }));
  await code.openSlider();
  await code.run("saw: Show Plot");
  await picture("region");
  const brightness = async () => {
    const png = await code.panel.locator("#region img").screenshot();
    return code.page.evaluate(meanBrightness, png.toString("base64"));
  };
  await eventually(async () => assert.ok((await brightness()) < 0.4));
  code.configure({ "workbench.colorTheme": "Default Light Modern" });
  await eventually(async () => assert.ok((await brightness()) > 0.6));
});

test("it follows the active model, and offers axes beyond two states", async () => {
  await code.openSlider();
  await code.run("saw: Show Plot");
  await picture("region");
  assert.equal(await code.panel.locator("#region select").count(), 0);

  code.add("editors/models/three_tanks.saw");
  await code.open("three_tanks.saw");
  await code.page.locator(".tab").getByText("saw: three_tanks.saw").waitFor();
  await picture("envelope");
  await code.panel.getByText("State space").click();
  await code.panel.locator("#axis-1").selectOption("lower");
  await eventually(async () => assert.match(await picture("region"), />lower</));
});

test("it comes back after a reload of the window", async () => {
  await code.openSlider();
  await code.run("saw: Show Plot");
  await picture("region");
  await code.reload();
  await reads(headline(), /^Safe$/);
  await picture("region");
});

test("its content security policy stops an inline script", async () => {
  await code.openSlider();
  await code.run("saw: Show Plot");
  await picture("region");
  const ran = await code.panel.locator("body").evaluate((body) => {
    const script = document.createElement("script");
    script.textContent = "document.body.dataset.ran = 'yes'";
    body.append(script);
    return body.dataset.ran;
  });
  assert.equal(ran, undefined);
  const policy = code.panel.locator('meta[http-equiv="Content-Security-Policy"]');
  assert.match(await policy.getAttribute("content"), /^default-src 'none'; img-src data:;/);
});

/** From 0 for black to 1 for white, by the green channel. Runs in the browser. */
async function meanBrightness(png) {
  const bytes = Uint8Array.from(atob(png), (letter) => letter.charCodeAt(0));
  const bitmap = await createImageBitmap(new Blob([bytes]));
  const canvas = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d");
  canvas.drawImage(bitmap, 0, 0);
  const { data } = canvas.getImageData(0, 0, bitmap.width, bitmap.height);
  const greens = data.filter((_, index) => index % 4 === 1);
  return greens.reduce((sum, value) => sum + value, 0) / greens.length / 255;
}
