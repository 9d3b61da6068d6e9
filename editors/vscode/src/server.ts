/** Runs the language server, and keeps what it last said about each document. */

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import { findProgram } from "./program";
import { type Commands, hasNoLimit, isVerdict, type Standing, type Status } from "./protocol";

/** How long the server has to answer an edit before the old verdict is redrawn as stale. */
const graceMs = 250;

/** A server that ends twice within this time is not started a third time unasked. */
const crashMemoryMs = 60_000;

const documentSelector = [
  { language: "saw", scheme: "file" },
  { language: "saw", scheme: "untitled" },
];

/** Whether the server looks after this document. */
export function isModel(document: vscode.TextDocument): boolean {
  return !document.isClosed && vscode.languages.match(documentSelector, document) > 0;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function showFailure(error: unknown): void {
  void vscode.window.showErrorMessage(`saw: ${messageOf(error)}`);
}

/**
 * The library forces a toast when a connection fails. `Server` reports that with its remedies, and
 * VS Code drops toasts that crowd in, so the library's words go to the log alone.
 */
class QuietClient extends lsp.LanguageClient {
  override error(message: string, data?: unknown, show?: boolean | "force"): void {
    super.error(message, data, show === "force" ? false : show);
  }
}

export class Server {
  private client: lsp.LanguageClient | undefined;
  /** The last start or stop. Each waits for the one before it, so two servers never overlap. */
  private transition: Promise<void> | undefined;
  /** Why there is no server, if there should be one. */
  private fault: string | undefined;
  private readonly statuses = new Map<string, Status>();
  private readonly changed = new vscode.EventEmitter<void>();
  private lastCrash = 0;
  private grace: NodeJS.Timeout | undefined;

  /** Fires when `statusOf` may give another answer. */
  readonly onDidChangeStatus = this.changed.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    const startFor = (document: vscode.TextDocument) => {
      if (isModel(document) && !this.transition) void this.restart();
    };
    const chooseAgain = () => {
      if (this.transition) void this.restart();
    };
    context.subscriptions.push(
      this.changed,
      vscode.workspace.onDidOpenTextDocument(startFor),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.statuses.delete(uri.toString())),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (!isModel(document)) return;
        this.grace ??= setTimeout(() => {
          this.grace = undefined;
          this.changed.fire();
        }, graceMs);
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(chooseAgain),
      // The server learns at its start to which folders an untrusted workspace confines it.
      vscode.workspace.onDidChangeWorkspaceFolders(() => {
        if (!vscode.workspace.isTrusted) chooseAgain();
      }),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration("saw.path")) chooseAgain();
        else if (event.affectsConfiguration("saw")) void this.sendSettings();
      }),
    );
    vscode.workspace.textDocuments.forEach(startFor);
  }

  /** The state of the document's present text. A verdict on an older text is never passed on. */
  statusOf(document: vscode.TextDocument): Standing {
    if (this.fault) return { state: "failed", summary: this.fault };
    const status = this.statuses.get(document.uri.toString());
    if (!status) return { state: "unverified", summary: "not verified yet" };
    if (status.version !== document.version) {
      const { version, revision, constants, state, summary } = status;
      const kept = { version, revision, constants };
      return isVerdict(state) || hasNoLimit(status)
        ? { ...kept, state: "stale", summary: "the text has changed" }
        : { ...kept, state, summary, label: status.label };
    }
    return status;
  }

  /** Runs one of the server's commands on a document. */
  async execute<Name extends keyof Commands>(
    command: Name,
    document: vscode.TextDocument,
    options: Commands[Name]["options"],
    token?: vscode.CancellationToken,
  ): Promise<Commands[Name]["result"]> {
    await this.transition;
    if (!this.client || this.fault) throw new Error(this.fault ?? "The server is not running.");
    const uri = this.client.code2ProtocolConverter.asUri(document.uri);
    const result: unknown = await this.client.sendRequest(
      lsp.ExecuteCommandRequest.type,
      { command, arguments: [{ uri, ...options }] },
      token,
    );
    return result as Commands[Name]["result"];
  }

  restart(): Promise<void> {
    this.transition = this.stop().then(() => this.start());
    return this.transition;
  }

  stop(): Promise<void> {
    this.transition = (this.transition ?? Promise.resolve()).then(async () => {
      const client = this.client;
      this.client = undefined;
      this.forget(undefined);
      await client?.dispose().catch((error: unknown) => {
        this.log.warn(messageOf(error));
      });
    });
    return this.transition;
  }

  private async start(): Promise<void> {
    let program: string;
    try {
      program = await findProgram(this.context.extensionPath, this.log);
    } catch (error) {
      this.fail(messageOf(error));
      return;
    }
    this.log.info(`Starting ${program}`);
    const client = (this.client = this.connect(program));
    // Not awaited: a server that never answers must not hold up the restart that replaces it.
    // A client cannot be stopped while it starts, so one that was replaced meanwhile stops after.
    const stopIfReplaced = () => (client === this.client ? undefined : client.stop());
    client
      .start()
      .then(stopIfReplaced)
      .catch((error: unknown) => {
        if (client === this.client) this.fail(`${program} did not start: ${messageOf(error)}`);
      });
  }

  private connect(program: string): lsp.LanguageClient {
    const client: lsp.LanguageClient = new QuietClient(
      "saw",
      "saw",
      { command: program, args: ["lsp"] },
      {
        documentSelector,
        outputChannel: this.log,
        initializationOptions: () => vscode.workspace.getConfiguration("saw"),
        initializationFailedHandler: () => false,
        // `sendSettings` does this. The library would also write to a server that a new `saw.path`
        // is just replacing, and show that failure to the user.
        middleware: { workspace: { didChangeConfiguration: () => Promise.resolve() } },
        errorHandler: {
          error: () => ({ action: lsp.ErrorAction.Continue, handled: true }),
          closed: () => {
            if (client === this.client) this.recover(program, client.isRunning());
            return { action: lsp.CloseAction.DoNotRestart, handled: true };
          },
        },
      },
    );
    client.registerFeature(ownCapabilities);
    // The extension registers the server's commands itself, so that they outlive the server.
    client.getFeature(lsp.ExecuteCommandRequest.method).register = () => undefined;
    client.onNotification("saw/status", (status: Status) => {
      if (client !== this.client) return;
      this.statuses.set(vscode.Uri.parse(status.uri).toString(), status);
      this.changed.fire();
    });
    return client;
  }

  /** Replaces a server that ended by itself, unless the next is likely to do the same. */
  private recover(program: string, hadStarted: boolean): void {
    this.client = undefined;
    if (hadStarted && Date.now() - this.lastCrash > crashMemoryMs) {
      this.lastCrash = Date.now();
      void this.restart();
    } else {
      this.fail(`The server ${program} stopped unexpectedly.`);
    }
  }

  private fail(message: string): void {
    this.log.error(message);
    this.forget(message);
    void offerHelp(message);
  }

  private async sendSettings(): Promise<void> {
    await this.transition;
    if (!this.client?.isRunning()) return;
    const settings = { saw: vscode.workspace.getConfiguration("saw") };
    await this.client.sendNotification(lsp.DidChangeConfigurationNotification.type, { settings });
  }

  /** Drops every verdict, since no server is left to withdraw it. */
  private forget(fault: string | undefined): void {
    this.fault = fault;
    this.statuses.clear();
    this.changed.fire();
  }
}

const ownCapabilities: lsp.StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = {
      sawStatus: true,
      sawDiagnosticsInHover: true,
      sawUntrusted: !vscode.workspace.isTrusted,
    };
  },
  initialize: () => undefined,
  clear: () => undefined,
  getState: () => ({ kind: "static" }),
};

const remedies = new Map([
  ["Try Again", ["saw.restart"]],
  ["Open Settings", ["workbench.action.openSettings", "saw.path"]],
  ["Show Log", ["saw.showLog"]],
]);

async function offerHelp(message: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(message, ...remedies.keys());
  const [command, ...args] = remedies.get(choice ?? "") ?? [];
  if (command) await vscode.commands.executeCommand(command, ...args);
}
