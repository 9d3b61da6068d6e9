/** The entry point: builds the parts and binds the commands to them. */

import * as vscode from "vscode";

import { openAsModel, rememberModels } from "./classic";
import { CurrentModel } from "./current";
import { Panel } from "./panel";
import { isModel, Server, showFailure } from "./server";
import { showStatusBar } from "./statusBar";
import type { Section } from "./view";

/** Menus pass a URI, code lenses an object that holds one, and the palette nothing. */
type Target = vscode.Uri | { uri?: string } | undefined;

let stopServer: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("saw", { log: true });
  const server = new Server(context, log);
  const current = new CurrentModel(context);
  const panel = new Panel(context, server, current);
  stopServer = () => server.stop();
  showStatusBar(context, server, current);
  rememberModels(context);

  const onModel = (action: (model: vscode.TextDocument) => Promise<unknown>) => {
    return async (target: Target) => {
      const model = modelAt(target) ?? current.document;
      try {
        if (!model) throw new Error("Open a model first.");
        current.choose(model);
        await action(model);
      } catch (error) {
        showFailure(error);
      }
    };
  };
  /** The panel draws verdicts, so asking for it asks for one. */
  const inPanel = (section: Section | "top") =>
    onModel(async (model) => {
      panel.show(section);
      if (section === "sweep") panel.compute(section);
      const { state } = server.statusOf(model);
      if (state === "stale" || state === "unverified")
        await server.execute("saw.verify", model, {});
    });

  const commands = {
    "saw.verify": onModel((model) => server.execute("saw.verify", model, {})),
    "saw.tryHarder": onModel((model) => server.execute("saw.tryHarder", model, {})),
    "saw.cancel": onModel((model) => server.execute("saw.cancel", model, {})),
    "saw.plot": inPanel("top"),
    "saw.envelope": inPanel("envelope"),
    "saw.sweep": inPanel("sweep"),
    "saw.bounds": inPanel("bounds"),
    "saw.tune": inPanel("tuning"),
    "saw.openAsModel": openAsModel,
    "saw.restart": () => server.restart(),
    "saw.showLog": () => {
      log.show(true);
    },
  };
  context.subscriptions.push(
    log,
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(name, run)),
  );
}

export function deactivate(): Promise<void> | undefined {
  return stopServer?.();
}

function modelAt(target: Target): vscode.TextDocument | undefined {
  const uri = target instanceof vscode.Uri ? target : target?.uri && vscode.Uri.parse(target.uri);
  return vscode.workspace.textDocuments.find(
    (document) => isModel(document) && document.uri.toString() === uri?.toString(),
  );
}
