// Takes the README's picture: node screenshot.mjs FILE.png
import { reads, Workbench } from "./workbench.mjs";

const code = new Workbench();
try {
  code.add("../examples/motor_pid.saw");
  code.configure({
    "window.title": "saw",
    "window.commandCenter": false,
    "workbench.layoutControl.enabled": false,
    "workbench.activityBar.location": "hidden",
    "saw.sweep.automatic": false,
    "breadcrumbs.enabled": false,
    "editor.fontSize": 14,
    "editor.lineHeight": 21,
    "editor.minimap.enabled": false,
    "editor.padding.top": 12,
    "editor.occurrencesHighlight": "off",
    "editor.renderLineHighlight": "none",
  });
  await code.start({ view: { viewport: { width: 1480, height: 820 }, deviceScaleFactor: 1.3 } });
  await code.open("motor_pid.saw");
  await code.run("View: Close Primary Side Bar");
  await code.run("saw: Show Plot");
  // One step of tuning, so that the hints show a change.
  const text = code.editor.locator(".view-lines");
  await reads(text, /to spare/);
  await code.replaceLine(6, "const kd = 5");
  await code.save();
  await reads(text, /, was /);
  await code.panel.locator("#envelope:not(.old) img").waitFor();
  await code.page.locator('[id="status.progress"]').waitFor({ state: "hidden" });
  await code.run("Notifications: Clear All Notifications");
  await code.page.mouse.move(0, 0);
  await code.page.screenshot({ path: process.argv[2] });
} finally {
  await code.stop();
}
