/** Shows the current model's verdict in the status bar. */

import * as vscode from "vscode";

import type { CurrentModel } from "./current";
import { qualifier, type State } from "./protocol";
import type { Server } from "./server";

interface Look {
  text: string;
  /** What a click does, in words and as a command. */
  click: [string, string];
  background?: "error" | "warning";
}

const plot: Look["click"] = ["show the plot", "saw.plot"];
const verify: Look["click"] = ["verify", "saw.verify"];

const looks: Record<State, Look> = {
  safe: { text: "$(pass-filled) safe", click: plot },
  unsafe: { text: "$(error) unsafe", click: plot, background: "error" },
  unknown: { text: "$(question) unknown", click: plot, background: "warning" },
  running: { text: "$(sync~spin) verifying", click: ["cancel", "saw.cancel"] },
  stale: { text: "$(history) changed", click: verify },
  unverified: { text: "$(circle-large-outline) not verified", click: verify },
  invalid: {
    text: "$(circle-slash) has errors",
    click: ["list them", "workbench.action.problems.focus"],
  },
  failed: {
    text: "$(warning) failed",
    click: ["show the log", "saw.showLog"],
    background: "warning",
  },
};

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
    const { state, summary, details = [] } = standing;
    const { text, click, background } = looks[state];
    item.text = text + qualifier(standing);
    item.tooltip = [summary, ...details, "", `Click to ${click[0]}.`].join("\n");
    item.command = click[1];
    item.backgroundColor =
      background && new vscode.ThemeColor(`statusBarItem.${background}Background`);
    item.accessibilityInformation = { label: `saw: ${summary}` };
    item.show();
  };
  context.subscriptions.push(item, server.onDidChangeStatus(draw), current.onDidChange(draw));
  draw();
}
