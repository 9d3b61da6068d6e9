/** Opens single files, such as classic `.txt` models, as models, and remembers which. */

import * as vscode from "vscode";

const storageKey = "models";

/** Treats a file as a model, from now on in this workspace. */
export async function openAsModel(
  uri = vscode.window.activeTextEditor?.document.uri,
): Promise<void> {
  if (!uri) return;
  const editor = await vscode.window.showTextDocument(uri);
  await vscode.languages.setTextDocumentLanguage(editor.document, "saw");
}

/** Records each change of language to or from saw, and repeats it when the file is next opened. */
export function rememberModels(context: vscode.ExtensionContext): void {
  // A change of language announces the same document object a second time.
  const seen = new WeakSet<vscode.TextDocument>();

  const onOpen = (document: vscode.TextDocument) => {
    if (document.uri.scheme !== "file") return;
    const uri = document.uri.toString();
    const models = new Set(context.workspaceState.get<string[]>(storageKey));
    if (seen.has(document)) {
      if (document.languageId === "saw") models.add(uri);
      else if (!models.delete(uri)) return;
      void context.workspaceState.update(storageKey, [...models]);
    } else {
      seen.add(document);
      if (models.has(uri) && document.languageId !== "saw") {
        void vscode.languages.setTextDocumentLanguage(document, "saw");
      }
    }
  };
  context.subscriptions.push(vscode.workspace.onDidOpenTextDocument(onOpen));
  vscode.workspace.textDocuments.forEach(onOpen);
}
