/** The panel beside the editor, which shows the current model's report. */

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";

import { edit, jump, save } from "./actions";
import type { CurrentModel } from "./current";
import { Report } from "./report";
import { type Server, showFailure } from "./server";
import type { Request, Section, View } from "./view";

const viewType = "saw.panel";

export class Panel {
  private panel: vscode.WebviewPanel | undefined;
  private report: Report | undefined;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly current: CurrentModel,
  ) {
    context.subscriptions.push(
      server.onDidChangeStatus(this.follow),
      current.onDidChange(this.follow),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (!event.affectsConfiguration("saw.sweep")) return;
        this.report?.slots.sweep.expire();
        this.follow();
      }),
      vscode.window.registerWebviewPanelSerializer(viewType, {
        deserializeWebviewPanel: (panel) => {
          this.adopt(panel);
          return Promise.resolve();
        },
      }),
    );
  }

  /** Shows the panel at a section, and leaves the focus in the text. */
  show(section: Section | "top"): void {
    if (this.panel) {
      this.panel.reveal(undefined, true);
    } else {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      this.adopt(vscode.window.createWebviewPanel(viewType, "saw", place));
    }
    this.report?.reveal(section);
  }

  compute(section: Section): void {
    this.report?.compute(section);
  }

  private adopt(panel: vscode.WebviewPanel): void {
    this.panel?.dispose();
    this.panel = panel;
    const asset = (...names: string[]) => vscode.Uri.joinPath(this.context.extensionUri, ...names);
    const { webview } = panel;
    webview.options = { enableScripts: true, localResourceRoots: [asset("dist"), asset("media")] };
    webview.html = page(webview, asset("media", "panel.css"), asset("dist", "webview.js"));
    webview.onDidReceiveMessage((request: Request) => this.answer(request).catch(showFailure));
    panel.onDidChangeViewState(this.follow);
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.follow();
    });
    this.follow();
  }

  /** Moves to the current model. A hidden panel asks the server for nothing. */
  private readonly follow = (): void => {
    const document = this.panel && this.current.document;
    if (document !== this.report?.document) {
      this.report?.expire();
      this.report?.slots.tuning.stop();
      this.report = document && new Report(document, this.server, this.post);
    }
    if (this.report && this.panel?.visible) this.report.update();
    else this.report?.expire();
    if (!this.report) this.post();
  };

  private readonly post = (): void => {
    if (!this.panel) return;
    const view: View = this.report?.view ?? null;
    this.panel.title = view ? `saw: ${view.name}` : "saw";
    void this.panel.webview.postMessage(view);
  };

  private async answer(request: Request): Promise<void> {
    const { report } = this;
    if (!report || request.kind === "view") {
      this.post();
      return;
    }
    const { document, standing } = report;
    switch (request.kind) {
      case "command":
        await vscode.commands.executeCommand(`saw.${request.name}`, document.uri);
        break;
      case "fold":
        report.fold(request.section, request.open);
        break;
      case "compute":
      case "stop":
        report[request.kind](request.section);
        break;
      case "axes":
        report.chooseAxes(request.axes);
        break;
      case "tune":
        report.tune(request.options);
        break;
      case "jump":
        await jump(document, request.range);
        break;
      case "remedy": {
        const remedy = standing.remedies?.find(({ title }) => title === request.title);
        await edit(document, standing, remedy?.edits);
        break;
      }
      case "setConstant": {
        const range = standing.constants?.find(({ name }) => name === request.name)?.range;
        await edit(document, standing, range && [{ range, newText: String(request.value) }]);
        break;
      }
      case "savePicture": {
        const picture = report.picture(request.section);
        if (picture) await save(document, `${request.section}.svg`, picture);
        break;
      }
      case "saveRun":
        await save(document, "run.csv", (await this.server.execute("saw.run", document, {})).csv);
    }
  }
}

/** The page holds no text of the user's: the script adds that, as text nodes and images. */
function page(webview: vscode.Webview, style: vscode.Uri, script: vscode.Uri): string {
  const nonce = randomUUID();
  const policy = [
    "default-src 'none'",
    "img-src data:",
    `style-src 'nonce-${nonce}'`,
    `script-src 'nonce-${nonce}'`,
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" nonce="${nonce}" href="${webview.asWebviewUri(style).toString()}">
    <title>saw</title>
  </head>
  <body>
    <script nonce="${nonce}" src="${webview.asWebviewUri(script).toString()}"></script>
  </body>
</html>`;
}
