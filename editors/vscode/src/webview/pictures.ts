/** The sections that show a picture. */

import { hasNoLimit, isVerdict, type Plot } from "../protocol";
import type { ModelView } from "../view";
import { button, type Child, element, picture, send } from "./dom";
import { savePicture, section } from "./section";

export function envelopeSection(view: ModelView): Child {
  const { standing } = view;
  const { value } = view.parts.envelope;
  const computable = isVerdict(standing.state) || hasNoLimit(standing);
  if (!value && !computable) return null;
  // An unsafe model's run is saved from the section of its counterexample.
  const hasRun = isVerdict(standing.state) && standing.state !== "unsafe";
  const tools = [
    savePicture("envelope"),
    hasRun && button("Save worst run as CSV", { kind: "saveRun" }, "link"),
  ];
  return section(
    view,
    "envelope",
    { title: "Over time", tools, computable },
    value && picture(value.envelope, "The proved band of each value over time, with its limits"),
  );
}

export function regionSection(view: ModelView): Child {
  const plot = view.parts.region.value;
  const computable = isVerdict(view.standing.state);
  if (!plot && !computable) return null;
  const pickers = plot && plot.states.length > 2 ? axisPickers(plot) : [];
  return section(
    view,
    "region",
    { title: "State space", tools: [...pickers, savePicture("region")], computable },
    plot &&
      picture(plot.region, `The safe, initial and proved sets over ${plot.axes.join(" and ")}`),
  );
}

export function counterexampleSection(view: ModelView): Child {
  const { state } = view.standing;
  const drawing = view.parts.counterexample.value?.counterexample;
  if (state !== "unsafe" && (isVerdict(state) || !drawing)) return null;
  const tools = [
    savePicture("counterexample"),
    button("Save run as CSV", { kind: "saveRun" }, "link"),
  ];
  return section(
    view,
    "counterexample",
    { title: "Counterexample", tools, computable: state === "unsafe" },
    drawing && picture(drawing, "The run that leaves the safe set, over time"),
  );
}

function axisPickers({ states, axes }: Plot): Child[] {
  return ["Across", "Up"].map((label, index) => {
    const options = states.map((name) => new Option(name, name, false, name === axes[index]));
    const select = element("select", { id: `axis-${String(index)}` }, ...options);
    select.onchange = () => {
      // Choosing the other axis's state swaps the two.
      const swapped = axes.includes(select.value) ? [...axes].reverse() : axes;
      send({ kind: "axes", axes: swapped.map((name, at) => (at === index ? select.value : name)) });
    };
    return element("label", {}, label, select);
  });
}
