/** The panel's page: draws each view that the extension sends. */

import type { ModelView, Section, View } from "../view";
import { type Child, element, host, note, send } from "./dom";
import { header } from "./header";
import { counterexampleSection, envelopeSection, regionSection } from "./pictures";
import { boundsSection, sweepSection } from "./tables";
import { tuningSection } from "./tuning";

const sections: Record<Section, (view: ModelView) => Child> = {
  counterexample: counterexampleSection,
  envelope: envelopeSection,
  region: regionSection,
  tuning: tuningSection,
  sweep: sweepSection,
  bounds: boundsSection,
};

const main = document.body.appendChild(element("main", {}));

/** Each piece on show, with what it was drawn from. */
const drawn = new Map<string, { source: string; node: Child }>();

/** Drawing a piece again would close its menu and take its focus, so only a change does. */
function piece(name: string, from: unknown, draw: () => Child): Child {
  const source = JSON.stringify(from);
  if (drawn.get(name)?.source !== source) drawn.set(name, { source, node: draw() });
  return drawn.get(name)?.node;
}

function pieces(view: ModelView): Child[] {
  const { name, standing, parts, open } = view;
  const pictures: Section[] = standing.prefersEnvelope
    ? ["envelope", "counterexample", "region"]
    : ["region", "counterexample", "envelope"];
  const order: Section[] = [...pictures, "tuning", "sweep", "bounds"];
  const constants = standing.constants?.map((constant) => [constant.name, constant.value]);
  return [
    piece("header", standing, () => header(standing)),
    ...order.map((section) => {
      const context = section === "tuning" ? constants : [standing.state, standing.label];
      const from = [name, parts[section], open.includes(section), context];
      return piece(section, from, () => sections[section](view));
    }),
  ];
}

function show(children: Child[]): void {
  const focused = document.activeElement?.id;
  const nodes = children.filter((child) => child instanceof Node);
  for (const old of Array.from(main.childNodes)) if (!nodes.includes(old)) old.remove();
  nodes.forEach((node, index) => {
    const present = main.childNodes[index] ?? null;
    if (present !== node) main.insertBefore(node, present);
  });
  if (focused && document.hasFocus()) {
    document.getElementById(focused)?.focus({ preventScroll: true });
  }
}

/** Pictures that arrive later move a command's result, so the page follows it until the user acts. */
let followed: string | undefined;
let lastCount = 0;

function follow(): void {
  if (followed === "top") window.scrollTo(0, 0);
  else if (followed) document.getElementById(followed)?.scrollIntoView();
}

new ResizeObserver(follow).observe(main);
for (const kind of ["wheel", "keydown", "pointerdown", "touchstart"]) {
  window.addEventListener(kind, () => (followed = undefined), { passive: true });
}

window.addEventListener("message", ({ data: view }: MessageEvent<View>) => {
  show(view ? pieces(view) : [note("Open a model to see its verdict here.")]);
  // After an edit, the next verdict matters more than the last command's result.
  if (view?.standing.state === "stale") followed = undefined;
  if (view && view.target.count !== lastCount) {
    lastCount = view.target.count;
    followed = view.target.section;
  }
  follow();
});

// VS Code brings a panel back after a reload only if it has a state.
host.setState({});
send({ kind: "view" });
