/** What the panel does outside itself: in the model's text, and on the disk. */

import path from "node:path";
import * as vscode from "vscode";

import type { Range, Standing, TextEdit } from "./protocol";

function toRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

/** Selects a range, in the editor that shows the document if there is one. */
export async function jump(document: vscode.TextDocument, range: Range): Promise<void> {
  const shown = vscode.window.visibleTextEditors.find((editor) => editor.document === document);
  const viewColumn = shown?.viewColumn ?? vscode.ViewColumn.One;
  await vscode.window.showTextDocument(document, { viewColumn, selection: toRange(range) });
}

/** Makes edits that came with a standing, and shows them. Saving is left to the user. */
export async function edit(
  document: vscode.TextDocument,
  standing: Standing,
  edits: TextEdit[] | undefined,
): Promise<void> {
  const first = edits?.[0];
  if (!edits || !first || standing.version !== document.version) {
    throw new Error("The text has changed meanwhile.");
  }
  const change = new vscode.WorkspaceEdit();
  for (const { range, newText } of edits) change.replace(document.uri, toRange(range), newText);
  if (!(await vscode.workspace.applyEdit(change))) throw new Error("The text cannot be edited.");
  await jump(document, { start: first.range.start, end: first.range.start });
}

/** Asks where to save a result, and offers a name beside the model that has this ending. */
export async function save(
  document: vscode.TextDocument,
  ending: string,
  contents: string,
): Promise<void> {
  const { uri } = document;
  const name = `${path.posix.parse(uri.path).name}.${ending}`;
  const folder = document.isUntitled
    ? vscode.workspace.workspaceFolders?.[0]?.uri
    : vscode.Uri.joinPath(uri, "..");
  const chosen = await vscode.window.showSaveDialog({
    defaultUri: folder && vscode.Uri.joinPath(folder, name),
  });
  if (chosen) await vscode.workspace.fs.writeFile(chosen, Buffer.from(contents));
}
