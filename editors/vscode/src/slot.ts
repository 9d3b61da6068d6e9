/** One part of a report, with at most one request under way. */

import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";

import { messageOf } from "./server";
import type { Part } from "./view";

export class Slot<Value> {
  part: Part<Value> = { current: false, busy: false };
  /** Whether it was requested for the present verdict, whatever came of that. */
  requested = false;
  private pending: vscode.CancellationTokenSource | undefined;

  constructor(
    private readonly request: (token: vscode.CancellationToken) => Promise<Value>,
    private readonly onChange: () => void,
  ) {}

  async load(): Promise<void> {
    this.pending?.cancel();
    const pending = (this.pending = new vscode.CancellationTokenSource());
    this.requested = true;
    this.part = { ...this.part, busy: true, error: undefined };
    this.onChange();
    let outcome: Partial<Part<Value>>;
    try {
      outcome = { value: await this.request(pending.token), current: true };
    } catch (error) {
      outcome = { error: isInterruption(error) ? undefined : messageOf(error) };
    }
    if (pending.token.isCancellationRequested) return;
    this.pending = undefined;
    this.part = { ...this.part, ...outcome, busy: false };
    this.onChange();
  }

  /** Drops the answer that is on its way. */
  stop(): void {
    this.pending?.cancel();
    this.pending = undefined;
    this.part = { ...this.part, busy: false };
  }

  /** Also marks the value as old. */
  expire(): void {
    this.stop();
    this.requested = false;
    this.part = { value: this.part.value, current: false, busy: false };
  }
}

export function isInterruption(error: unknown): boolean {
  const codes: number[] = [LSPErrorCodes.RequestCancelled, LSPErrorCodes.ContentModified];
  return error instanceof ResponseError && codes.includes(error.code);
}
