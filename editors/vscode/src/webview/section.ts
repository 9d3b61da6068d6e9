/** The frame around each picture and table. */

import type { ModelView, Section } from "../view";
import { button, type Child, element, prose, send } from "./dom";

interface Frame {
  title: string;
  /** Buttons and pickers in the heading, while the contents are current. */
  tools?: Child[];
  /** Whether to offer a button that computes contents that are old or missing. */
  computable?: boolean;
  /** What stands above the contents, and is never old. */
  lead?: Child;
}

export function section(view: ModelView, name: Section, frame: Frame, ...body: Child[]): Node {
  const part = view.parts[name];
  const open = view.open.includes(name);
  const old = part.value !== undefined && !part.current;
  const tools = part.busy
    ? [button("Cancel", { kind: "stop", section: name }, "link")]
    : part.current
      ? (frame.tools ?? [])
      : [frame.computable && button("Compute", { kind: "compute", section: name }, "link")];
  const heading = element(
    "summary",
    { className: "bar" },
    element("h2", {}, frame.title),
    open && old && element("span", { className: "note" }, "out of date"),
    part.busy && element("progress", { ariaLabel: "Working" }),
    open && element("span", { className: "tools" }, ...tools),
  );
  const node = element(
    "details",
    { id: name, open, className: old ? "section old" : "section", ariaBusy: String(part.busy) },
    heading,
    frame.lead,
    part.error && element("p", { className: "error" }, ...prose(part.error)),
    element("div", { className: "body" }, ...body),
  );
  node.ontoggle = () => {
    if (node.open !== open) send({ kind: "fold", section: name, open: node.open });
  };
  return node;
}

export function savePicture(name: Section): Child {
  return button("Save plot", { kind: "savePicture", section: name }, "link");
}
