// The TextMate grammar, run by VS Code's own tokenizer on the cases that Neovim's syntax also meets.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (url) => fs.readFileSync(new URL(url, import.meta.url));

const kinds = {
  "comment.line.documentation.saw": "doc",
  "comment.line.number-sign.saw": "comment",
  "constant.language.saw": "constant",
  "constant.numeric.saw": "number",
  "keyword.control.saw": "keyword",
  "keyword.operator.saw": "operator",
  "keyword.other.unit.saw": "unit",
  "storage.type.saw": "declaration",
  "string.quoted.double.saw": "string",
  "support.function.saw": "function",
  "variable.other.saw": "plain",
};

test("words are highlighted by their place", async () => {
  await oniguruma.loadWASM(read(import.meta.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () =>
      JSON.parse(read("../../../editors/vscode/syntaxes/saw.tmLanguage.json")),
  });
  const grammar = await registry.loadGrammar("source.saw");

  let state = textmate.INITIAL;
  for (const [line, expected] of JSON.parse(read("../highlighting.json"))) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    for (const [word, kind] of Object.entries(expected)) {
      const start = line.indexOf(word);
      const token = tokens.find(
        (each) => each.startIndex <= start && start + word.length <= each.endIndex,
      );
      assert.equal(kinds[token?.scopes.at(-1)], kind, `"${word}" in "${line}"`);
    }
  }
});
