/** Tracks the model that commands, the status bar and the panel are about. */

import * as vscode from "vscode";

import { isModel } from "./server";

export class CurrentModel {
  private last: vscode.TextDocument | undefined;
  private readonly changed = new vscode.EventEmitter<void>();

  /** Fires when the focus moves, or the current model goes away. */
  readonly onDidChange = this.changed.event;

  constructor(context: vscode.ExtensionContext) {
    const follow = () => {
      const active = vscode.window.activeTextEditor?.document;
      const visible = vscode.window.visibleTextEditors.map((editor) => editor.document);
      this.last = [active, this.last, ...visible].find((each) => each && isModel(each));
      this.changed.fire();
    };
    context.subscriptions.push(
      this.changed,
      vscode.window.onDidChangeActiveTextEditor(follow),
      vscode.window.onDidChangeVisibleTextEditors(follow),
      // A change of language arrives as a close and an open.
      vscode.workspace.onDidOpenTextDocument(follow),
      vscode.workspace.onDidCloseTextDocument(follow),
    );
    follow();
  }

  /** The open model that had the focus last. */
  get document(): vscode.TextDocument | undefined {
    return this.last && isModel(this.last) ? this.last : undefined;
  }

  /** Makes a model current without moving the focus. */
  choose(document: vscode.TextDocument): void {
    this.last = document;
    this.changed.fire();
  }
}
