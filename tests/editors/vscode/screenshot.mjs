// Takes the README's picture: node screenshot.mjs FILE.png
import { reads, Workbench } from "./workbench.mjs";

const code = new Workbench();
try {
  code.add("../examples/pendulum.saw");
  code.configure({
    "window.title": "saw",
    "window.commandCenter": false,
    "workbench.layoutControl.enabled": false,
    "workbench.activityBar.location": "hidden",
    "breadcrumbs.enabled": false,
    "editor.fontSize": 16,
    "editor.lineHeight": 26,
    "editor.padding.top": 12,
    "editor.occurrencesHighlight": "off",
    "editor.renderLineHighlight": "none",
  });
  await code.start({ view: { viewport: { width: 1280, height: 820 }, deviceScaleFactor: 1.5 } });
  await code.open("pendulum.saw");
  await code.run("View: Close Primary Side Bar");
  await code.run("saw: Show Plot");
  await code.panel.locator("#region img").waitFor();
  await code.panel.locator("#sweep table").waitFor();
  await reads(code.editor.locator(".codelens-decoration"), /safe/);
  await code.run("Notifications: Clear All Notifications");
  await code.page.mouse.move(0, 0);
  await code.page.screenshot({ path: process.argv[2] });
} finally {
  await code.stop();
}
