/** The section that tries a constant at several values. */

import type { Constant, Tuning } from "../protocol";
import type { ModelView } from "../view";
import { button, type Child, element, note, picture, prose, send } from "./dom";
import { savePicture, section } from "./section";
import { cutShort } from "./tables";

/** What the form holds. It outlives the form, which each edit of the text draws again. */
let draft = { model: "", name: "", low: "", high: "", steps: "11" };

export function tuningSection(view: ModelView): Child {
  const { constants = [] } = view.standing;
  const tuning = view.parts.tuning.value;
  const lead = form(view.name, constants) ?? note("Name a number with const to tune it here.");
  return section(
    view,
    "tuning",
    { title: "Tune a constant", tools: [savePicture("tuning")], lead },
    tuning && picture(tuning.plot, `The least margin at each value of ${tuning.name}`),
    tuning && table(tuning, constants),
    tuning?.complete === false && note(cutShort),
  );
}

/** From half the constant's value to one and a half times. */
function choose(model: string, { name, value }: Constant): void {
  const reach = Math.abs(value) / 2 || 1;
  const text = (end: number) => String(Number(end.toPrecision(6)));
  draft = { ...draft, model, name, low: text(value - reach), high: text(value + reach) };
}

function form(model: string, constants: Constant[]): HTMLElement | undefined {
  const named = (wanted: string) => constants.find(({ name }) => name === wanted);
  const [first] = constants;
  if (!first) return undefined;
  if (draft.model !== model || !named(draft.name)) choose(model, first);

  const field = (key: "low" | "high" | "steps", step: string) => {
    const input = element("input", { id: `tune-${key}`, type: "number", step, required: true });
    input.value = draft[key];
    input.oninput = () => (draft[key] = input.value);
    return input;
  };
  const [low, high, steps] = [field("low", "any"), field("high", "any"), field("steps", "1")];
  const options = constants.map(({ name }) => new Option(name, name, false, name === draft.name));
  const select = element("select", { id: "tune-name", ariaLabel: "Constant" }, ...options);
  select.onchange = () => {
    choose(model, named(select.value) ?? first);
    [low.value, high.value] = [draft.low, draft.high];
  };
  const onsubmit = (event: Event) => {
    event.preventDefault();
    const range = { low: low.valueAsNumber, high: high.valueAsNumber, steps: steps.valueAsNumber };
    send({ kind: "tune", options: { name: select.value, ...range } });
  };
  return element(
    "form",
    { className: "bar", onsubmit },
    select,
    element("label", {}, "from", low),
    element("label", {}, "to", high),
    element("label", {}, "values", steps),
    element("button", { id: "tune-button" }, "Tune"),
  );
}

/** Rounded toward zero, so that it claims neither more room nor a worse run than there is. */
function percent(share: number | null): string {
  if (share === null) return "–";
  return share < -10 ? "far over" : `${(Math.trunc(share * 1000) / 10).toFixed(1)}%`;
}

function table({ name, rows }: Tuning, constants: Constant[]): HTMLElement {
  const present = constants.find((constant) => constant.name === name)?.value;
  const titles = [name, "Verdict", "To spare", "Tightest limit", ""];
  const lines = rows.map(({ value, verdict, margin, limit, message }) =>
    element(
      "tr",
      {},
      element("td", {}, String(value)),
      element("td", { className: `verdict ${verdict}` }, verdict),
      element("td", {}, percent(margin)),
      element("td", {}, ...prose(limit ?? message ?? "")),
      element(
        "td",
        {},
        value === present
          ? element("span", { className: "note" }, "in use")
          : button("Use", { kind: "setConstant", name, value }, "link"),
      ),
    ),
  );
  const heading = element("tr", {}, ...titles.map((title) => element("th", {}, title)));
  return element("table", {}, heading, ...lines);
}
