/** The sections of the tolerated misses and of the bounds. */

import { hasNoLimit, isVerdict, type Sweep } from "../protocol";
import type { ModelView } from "../view";
import { type Child, element, note } from "./dom";
import { section } from "./section";

type Row = Sweep["rows"][number];

export const cutShort = "The time limit (saw.timeLimit) cut this table short.";

export function sweepSection(view: ModelView): Child {
  const sweep = view.parts.sweep.value;
  const computable = isVerdict(view.standing.state);
  if (!sweep && !computable) return null;
  const own = (sweep?.own ?? []).map(({ misses, window }) => {
    const place = sweep?.rows.some((row) => row.window === window) ? "outlined" : "past the table";
    return note(`This model allows ${String(misses)} in ${String(window)} (${place}).`);
  });
  return section(
    view,
    "sweep",
    { title: "Tolerated misses", computable },
    sweep && sweep.rows.length > 0 && sweepTable(sweep),
    ...own,
    sweep?.complete === false && note(cutShort),
  );
}

/** The numbers of misses that are neither proved safe nor shown unsafe. */
function gap({ window, mostSafe, fewestUnsafe }: Row): string | null {
  const [first, last] = [(mostSafe ?? -1) + 1, (fewestUnsafe ?? window + 1) - 1];
  if (first > last) return null;
  return first === last ? String(first) : `${String(first)}–${String(last)}`;
}

function sweepTable({ rows, own = [] }: Sweep): HTMLElement {
  const cell = (row: Row, value: number | string | null) => {
    const className = own.some(({ window }) => window === row.window) ? "own" : "";
    return element("td", { className }, String(value ?? "–"));
  };
  const line = (title: string, className: string, value: (row: Row) => number | string | null) =>
    element(
      "tr",
      { className },
      element("th", { scope: "row" }, title),
      ...rows.map((row) => cell(row, value(row))),
    );
  return element(
    "table",
    {},
    line("In any window of", "window", (row) => row.window),
    line("Proved safe up to", "safe", (row) => row.mostSafe),
    rows.some(gap) && line("Undecided", "unknown", gap),
    line("Shown unsafe from", "unsafe", (row) => row.fewestUnsafe),
  );
}

export function boundsSection(view: ModelView): Child {
  const bounds = view.parts.bounds.value;
  const computable = isVerdict(view.standing.state) || hasNoLimit(view.standing);
  if (!bounds && !computable) return null;
  return section(
    view,
    "bounds",
    { title: "Bounds", computable },
    bounds && element("pre", {}, bounds.text),
    bounds?.complete === false && note(cutShort),
  );
}
