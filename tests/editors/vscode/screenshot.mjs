// Takes the README's picture: node screenshot.mjs FILE.png
import { reads, Workbench } from "./workbench.mjs";

const code = new Workbench();
try {
  code.add("../examples/motor_pid.saw");
  code.write("models/motor_pid.saw", code.read("motor_pid.saw").replace("kd = 4", "kd = 3.5"));
  code.configure({
    "window.title": "saw",
    "window.commandCenter": false,
    "workbench.layoutControl.enabled": false,
    "workbench.activityBar.location": "hidden",
    "saw.effort": 0.1,
    "saw.sweep.automatic": false,
    "breadcrumbs.enabled": false,
    "editor.fontSize": 14,
    "editor.lineHeight": 21,
    "editor.minimap.enabled": false,
    "editor.padding.top": 12,
    "editor.occurrencesHighlight": "off",
    "editor.renderLineHighlight": "none",
  });
  await code.start({ view: { viewport: { width: 1700, height: 860 }, deviceScaleFactor: 1.2 } });
  await code.open("motor_pid.saw");
  await code.run("View: Close Primary Side Bar");
  await code.run("saw: Show Plot");
  // One step of tuning, so that the hints show a change.
  const text = code.editor.locator(".view-lines");
  await reads(text, /to spare/);
  await code.replaceLine(6, "const kd = 4");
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
