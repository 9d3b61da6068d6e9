/** The top of the page: the verdict, the margins, and what can be done next. */

import {
  hasNoLimit,
  isVerdict,
  labelOf,
  type Margin,
  type Standing,
  type State,
} from "../protocol";
import { button, type Child, element, foldable, limitLink, note, prose } from "./dom";

const headlines: Record<State, string> = {
  safe: "safe",
  unsafe: "unsafe",
  unknown: "unknown",
  running: "verifying…",
  stale: "changed",
  unverified: "not verified",
  invalid: "has errors",
  failed: "failed",
};

/** Facts that qualify a verdict or say what to do, and so are never folded away. */
const prominent = new Set(["no limit on", "unstable", "safe until", "try"]);

export function header(standing: Standing): HTMLElement {
  const { state, summary, details = [], seconds } = standing;
  const headline = labelOf(standing) ?? headlines[state];
  const isProminent = (line: string) =>
    prominent.has(line.split(": ")[0] ?? "") ||
    // The advice for an unknown verdict points to this one.
    (state === "unknown" && line.startsWith("safe with: "));
  const folded = details.filter((line) => !isProminent(line));
  return element(
    "header",
    { className: state },
    element(
      "div",
      { className: "bar", role: "status" },
      element("h1", {}, headline.charAt(0).toUpperCase() + headline.slice(1)),
      typeof seconds === "number" && element("span", { className: "note" }, duration(seconds)),
      element("span", { className: "tools" }, ...commands(standing)),
    ),
    element("p", {}, ...prose(isVerdict(state) ? summary.replace(/^\w+: /, "") : summary)),
    ...margins(standing),
    facts(details.filter(isProminent)),
    folded.length > 0 && foldable("details", "Details", facts(folded)),
  );
}

function duration(seconds: number): string {
  return seconds < 1
    ? `${String(Math.max(1, Math.round(seconds * 1000)))} ms`
    : `${seconds.toFixed(1)} s`;
}

function commands({ state, measuring, canTryHarder, remedies = [] }: Standing): Child[] {
  const command = (label: string, name: "verify" | "tryHarder" | "cancel", className?: string) =>
    button(label, { kind: "command", name }, className);
  return [
    (state === "running" || measuring) && command("Cancel", "cancel", "secondary"),
    (state === "stale" || state === "unverified") && command("Verify", "verify"),
    canTryHarder && command("Try harder", "tryHarder"),
    ...remedies.map(({ title }) => button(title, { kind: "remedy", title })),
  ];
}

function margins(standing: Standing): Child[] {
  const { margins: [tightest, ...others] = [], blamed, measuring } = standing;
  const table = (id: string, rows: Margin[]) =>
    element("table", { id, className: "margins" }, ...rows.map(marginRow));
  const isShown = JSON.stringify(blamed?.range) === JSON.stringify(tightest?.range);
  const blame = standing.state === "unsafe" ? "The broken limit: " : "The unproved limit: ";
  const awaited = hasNoLimit(standing) ? "bounds" : "margins";
  const count = others.length === 1 ? "1 more limit" : `${String(others.length)} more limits`;
  return [
    blamed && !isShown && element("p", {}, blame, limitLink(blamed)),
    measuring && note(`Working out the ${awaited}…`),
    tightest && table("tightest", [tightest]),
    others.length > 0 && foldable("margins", count, table("others", others)),
  ];
}

function marginRow(margin: Margin): HTMLElement {
  const { spare, text, change } = margin;
  const used = element("span", {});
  used.style.width = `${String(100 * Math.min(1, Math.max(0, 1 - (spare ?? 0))))}%`;
  const kind = spare === null ? "open" : spare < 0 ? "beyond" : "within";
  const title = "The part of the room that runs may use";
  return element(
    "tr",
    {},
    element("td", {}, limitLink(margin)),
    element("td", {}, element("span", { className: `gauge ${kind}`, title }, used)),
    element("td", {}, text, change && element("span", { className: "note" }, `, ${change}`)),
  );
}

function facts(details: string[]): Child {
  const entries = details.flatMap((line) => {
    const [label, ...text] = line.split(": ");
    return [element("dt", {}, label), element("dd", {}, ...prose(text.join(": ")))];
  });
  return entries.length > 0 && element("dl", {}, ...entries);
}
