/** The panel's page: draws each view that the extension sends. */

import {
  isVerdict,
  type Plot,
  qualifier,
  type Standing,
  type State,
  type Sweep,
} from "../protocol";
import type { Part, Request, View } from "../view";

const host = acquireVsCodeApi();

const headlines: Record<State, string> = {
  safe: "Safe",
  unsafe: "Unsafe",
  unknown: "Unknown",
  running: "Verifying…",
  stale: "Changed",
  unverified: "Not verified",
  invalid: "Has errors",
  failed: "Failed",
};

type Child = Node | string | false | null | undefined;

/** Builds an element. Strings become text nodes, so a model's text is never read as markup. */
function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children) if (child) node.append(child);
  return node;
}

function send(request: Request): void {
  host.postMessage(request);
}

function button(label: string, kind: "verify" | "cancel" | "sweep"): HTMLElement {
  const onclick = () => {
    send({ kind });
  };
  return element("button", { id: `${kind}-button`, onclick }, label);
}

function note(text: string): HTMLElement {
  return element("p", { className: "note" }, text);
}

function facts(details: string[]): HTMLElement {
  const entries = details.flatMap((line) => {
    const [label, ...text] = line.split(": ");
    return [element("dt", {}, label), element("dd", {}, text.join(": "))];
  });
  return element("dl", {}, ...entries);
}

function header(standing: Standing): HTMLElement {
  const { state, summary, details = [], seconds } = standing;
  const time =
    typeof seconds === "number" &&
    (seconds < 1
      ? `${String(Math.max(1, Math.round(seconds * 1000)))} ms`
      : `${seconds.toFixed(1)} s`);
  return element(
    "header",
    { className: state, role: "status" },
    element(
      "div",
      { className: "bar" },
      element("h1", {}, headlines[state] + qualifier(standing)),
      time && element("span", { className: "note" }, time),
      state === "running" && button("Cancel", "cancel"),
      (state === "stale" || state === "unverified") && button("Verify", "verify"),
    ),
    element("p", {}, isVerdict(state) ? summary.replace(/^\w+: /, "") : summary),
    facts(details),
  );
}

function section(id: string, title: string, part: Part<unknown>, tools: Child, ...body: Child[]) {
  const old = part.value !== undefined && !part.current;
  return element(
    "section",
    { id, className: old ? "old" : "", ariaBusy: String(part.busy) },
    element(
      "div",
      { className: "bar" },
      element("h2", {}, title),
      old && element("span", { className: "note" }, "out of date"),
      part.busy && element("progress", { ariaLabel: "Working" }),
      tools,
    ),
    part.error && element("p", { className: "error" }, part.error),
    element("div", { className: "body" }, ...body),
  );
}

/** As an image, an SVG runs no script and loads nothing. */
function picture(svg: string, alt: string): HTMLElement {
  return element("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt });
}

function axisPickers({ states, axes }: Plot): HTMLElement {
  const pickers = ["Across", "Up"].map((label, index) => {
    const options = states.map((name) => new Option(name, name, false, name === axes[index]));
    const select = element("select", { id: `axis-${String(index)}` }, ...options);
    select.onchange = () => {
      // Choosing the other axis's state swaps the two.
      const swapped = axes.includes(select.value) ? [...axes].reverse() : axes;
      send({ kind: "axes", axes: swapped.map((name, at) => (at === index ? select.value : name)) });
    };
    return element("label", {}, label, select);
  });
  return element("span", { className: "tools" }, ...pickers);
}

function plotSections(part: Part<Plot>): Child[] {
  const plot = part.value;
  return [
    (plot ?? (part.busy || part.error)) &&
      section(
        "region",
        "State space",
        part,
        plot && part.current && plot.states.length > 2 && axisPickers(plot),
        plot &&
          picture(plot.region, `The safe, initial and proved sets over ${plot.axes.join(" and ")}`),
      ),
    // With one state, the first picture already has the run over time.
    plot?.states.length !== 1 &&
      plot?.counterexample &&
      section(
        "counterexample",
        "Counterexample",
        { ...part, error: undefined },
        null,
        picture(plot.counterexample, "The run that leaves the safe set, over time"),
      ),
  ];
}

function sweepTable({ rows }: Sweep): HTMLElement {
  const line = (title: string, className: string, values: (number | null)[]) =>
    element(
      "tr",
      { className },
      element("th", { scope: "row" }, title),
      ...values.map((value) => element("td", {}, String(value ?? "–"))),
    );
  return element(
    "table",
    {},
    line(
      "In any window of",
      "window",
      rows.map((row) => row.window),
    ),
    line(
      "Proved safe up to",
      "safe",
      rows.map((row) => row.mostSafe),
    ),
    line(
      "Shown unsafe from",
      "unsafe",
      rows.map((row) => row.fewestUnsafe),
    ),
  );
}

function sweepSection(part: Part<Sweep>, state: State): Child {
  const sweep = part.value;
  if (!sweep && !isVerdict(state)) return null;
  const offer = !part.current && isVerdict(state) && button("Compute", "sweep");
  return section(
    "sweep",
    "Tolerated misses",
    part,
    part.busy && isVerdict(state) ? button("Cancel", "cancel") : offer,
    sweep && sweep.rows.length > 0 && sweepTable(sweep),
    sweep?.complete === false && note("The time limit (saw.timeLimit) cut this table short."),
  );
}

let drawn: string | undefined;

window.addEventListener("message", ({ data: view }: MessageEvent<View>) => {
  // Drawing the same view again would close an open menu.
  const text = JSON.stringify(view);
  if (text === drawn) return;
  drawn = text;

  const children = view
    ? [
        header(view.standing),
        ...plotSections(view.plot),
        sweepSection(view.sweep, view.standing.state),
      ]
    : [note("Open a model to see its verdict here.")];
  const focused = document.activeElement?.id;
  document.querySelector("main")?.replaceWith(element("main", {}, ...children));
  if (focused && document.hasFocus()) document.getElementById(focused)?.focus();
});

// VS Code brings a panel back after a reload only if it has a state.
host.setState({});
send({ kind: "view" });
