/** Shows the current model's verdict in the status bar. */

import * as vscode from "vscode";

import type { CurrentModel } from "./current";
import { hasNoLimit, labelOf, type State } from "./protocol";
import type { Server } from "./server";

interface Look {
  icon: string;
  text: string;
  /** What a click does, in words and as a command. */
  click: [string, string];
  background?: "error" | "warning";
}

const plot: Look["click"] = ["show the plot", "saw.plot"];
const verify: Look["click"] = ["verify", "saw.verify"];

const looks: Record<State, Look> = {
  safe: { icon: "pass-filled", text: "safe", click: plot },
  unsafe: { icon: "error", text: "unsafe", click: plot, background: "error" },
  unknown: { icon: "question", text: "unknown", click: plot, background: "warning" },
  running: { icon: "sync~spin", text: "verifying", click: ["cancel", "saw.cancel"] },
  stale: { icon: "history", text: "changed", click: verify },
  unverified: { icon: "circle-large-outline", text: "not verified", click: verify },
  invalid: {
    icon: "circle-slash",
    text: "has errors",
    click: ["list them", "workbench.action.problems.focus"],
  },
  failed: {
    icon: "warning",
    text: "failed",
    click: ["show the log", "saw.showLog"],
    background: "warning",
  },
};

const unlimited: Look = { icon: "info", text: "nothing to check", click: plot };

export function showStatusBar(
  context: vscode.ExtensionContext,
  server: Server,
  current: CurrentModel,
): void {
  const item = vscode.window.createStatusBarItem("verdict", vscode.StatusBarAlignment.Left);
  item.name = "saw verdict";

  const draw = () => {
    const document = current.document;
    // Beside another file's text, the verdict would seem to be about that file.
    const active = vscode.window.activeTextEditor?.document;
    if (!document || (active && active !== document && active.uri.scheme !== "output")) {
      item.hide();
      return;
    }
    const standing = server.statusOf(document);
    const { state, summary, details = [], margins: [tightest] = [] } = standing;
    const { icon, text, click, background } = hasNoLimit(standing) ? unlimited : looks[state];
    const margin = tightest ? [`${tightest.limit}: ${tightest.text}`] : [];
    const lines = [summary, ...margin, ...details, "", `Click to ${click[0]}.`];
    item.text = `$(${icon}) ${labelOf(standing) ?? text}`;
    item.tooltip = lines.join("\n").replaceAll("`", "");
    item.command = click[1];
    item.backgroundColor =
      background && new vscode.ThemeColor(`statusBarItem.${background}Background`);
    item.accessibilityInformation = { label: `saw: ${summary}` };
    item.show();
  };
  context.subscriptions.push(item, server.onDidChangeStatus(draw), current.onDidChange(draw));
  draw();
}
