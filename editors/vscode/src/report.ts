/** Keeps one model's plot and sweep in step with its verdict. */

import path from "node:path";
import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";

import { isVerdict, type Plot, type Sweep } from "./protocol";
import { messageOf, type Server } from "./server";
import type { Part, View } from "./view";

/** One part of the report, with at most one request under way. */
class Slot<Value> {
  part: Part<Value> = { current: false, busy: false };
  /** Whether it was requested for the present verdict, whatever came of that. */
  requested = false;
  private pending: vscode.CancellationTokenSource | undefined;

  constructor(private readonly onChange: () => void) {}

  async load(request: (token: vscode.CancellationToken) => Promise<Value>): Promise<void> {
    this.pending?.cancel();
    const pending = (this.pending = new vscode.CancellationTokenSource());
    this.requested = true;
    this.part = { ...this.part, busy: true, error: undefined };
    this.onChange();
    let outcome: Partial<Part<Value>>;
    try {
      outcome = { value: await request(pending.token), current: true };
    } catch (error) {
      outcome = { error: isInterruption(error) ? undefined : messageOf(error) };
    }
    if (pending.token.isCancellationRequested) return;
    this.pending = undefined;
    this.part = { ...this.part, ...outcome, busy: false };
    this.onChange();
  }

  /** Marks the value as old, and drops the answer that is on its way. */
  expire(): void {
    this.pending?.cancel();
    this.pending = undefined;
    this.requested = false;
    this.part = { value: this.part.value, current: false, busy: false };
  }
}

function isInterruption(error: unknown): boolean {
  const codes: number[] = [LSPErrorCodes.RequestCancelled, LSPErrorCodes.ContentModified];
  return error instanceof ResponseError && codes.includes(error.code);
}

export class Report {
  private readonly plot: Slot<Plot>;
  private readonly sweep: Slot<Sweep>;
  /** The verdict that the parts belong to. An edit to a comment repeats it unchanged. */
  private verdict: string | undefined;
  private axes: string[] | undefined;
  private sweepWanted = false;

  constructor(
    readonly document: vscode.TextDocument,
    private readonly server: Server,
    private readonly onChange: () => void,
  ) {
    this.plot = new Slot(onChange);
    this.sweep = new Slot(onChange);
  }

  get view(): View {
    const { state, summary, details, checked, seconds } = this.server.statusOf(this.document);
    const standing = { state, summary, details, checked, seconds };
    const name = path.posix.basename(this.document.uri.path);
    return { name, standing, plot: this.plot.part, sweep: this.sweep.part };
  }

  /** Requests what is missing. It waits for a verdict, so the panel never starts a verification. */
  update(): void {
    const { state, summary, seconds } = this.server.statusOf(this.document);
    const verdict = isVerdict(state) ? JSON.stringify([state, summary, seconds]) : undefined;
    if (verdict !== this.verdict) this.expire();
    this.verdict = verdict;
    this.onChange();
    if (!verdict) return;

    if (!this.plot.requested) void this.plot.load((token) => this.draw(token));
    const settings = vscode.workspace.getConfiguration("saw.sweep");
    if (this.sweepWanted || (settings.get<boolean>("automatic", true) && !this.sweep.requested)) {
      this.sweepWanted = false;
      const options = { longest: settings.get("longest", 10) };
      void this.sweep.load((token) =>
        this.server.execute("saw.sweep", this.document, options, token),
      );
    }
  }

  /** Has the table computed again, as soon as there is a verdict. */
  requestSweep(): void {
    this.sweepWanted = true;
    this.update();
  }

  chooseAxes(axes: string[]): void {
    this.axes = axes;
    this.plot.requested = false;
    this.update();
  }

  /** Stops all requests. The next `update` repeats them. */
  expire(): void {
    this.plot.expire();
    this.sweep.expire();
  }

  private async draw(token: vscode.CancellationToken): Promise<Plot> {
    const request = () =>
      this.server.execute("saw.plot", this.document, { axes: this.axes }, token);
    try {
      return await request();
    } catch (error) {
      // An edit may have removed a chosen state.
      if (!this.axes || isInterruption(error)) throw error;
      this.axes = undefined;
      return request();
    }
  }
}
