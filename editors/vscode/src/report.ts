/** Keeps one model's pictures and tables in step with its verdict. */

import path from "node:path";
import * as vscode from "vscode";

import {
  type Commands,
  hasNoLimit,
  isVerdict,
  type Plot,
  type Standing,
  type TuneOptions,
} from "./protocol";
import type { Server } from "./server";
import { isInterruption, Slot } from "./slot";
import type { Contents, ModelView, Section } from "./view";

export class Report {
  readonly slots: { [Name in Section]: Slot<Contents[Name]> };
  /** The verdict that the parts belong to. An edit to a comment repeats it unchanged. */
  private verdict: string | undefined;
  /** The text that the tuning belongs to. Texts with one model can differ in how they tune. */
  private tunedText: string | undefined;
  /** The sections that the user has folded or unfolded. */
  private readonly unfolded = new Map<Section, boolean>();
  /** The sections to compute again as soon as there is a verdict. */
  private readonly wanted = new Set<Section>();
  private target: ModelView["target"] = { section: "top", count: 0 };
  private prefersEnvelope = false;
  private axes: string[] | undefined;
  private tuneOptions: TuneOptions = { name: "", low: 0, high: 1, steps: 2 };

  constructor(
    readonly document: vscode.TextDocument,
    private readonly server: Server,
    private readonly onChange: () => void,
  ) {
    const slot = <Name extends keyof Commands>(
      command: Name,
      options: () => Commands[Name]["options"],
    ) => new Slot((token) => server.execute(command, document, options(), token), onChange);
    const longest = () => vscode.workspace.getConfiguration("saw.sweep").get("longest", 10);
    this.slots = {
      envelope: slot("saw.envelope", () => ({})),
      region: new Slot((token) => this.drawRegion(token), onChange),
      counterexample: new Slot(async (token) => {
        const { counterexample } = await server.execute("saw.run", document, {}, token);
        return { counterexample };
      }, onChange),
      sweep: slot("saw.sweep", () => ({ longest: longest() })),
      bounds: slot("saw.bounds", () => ({})),
      tuning: slot("saw.tune", () => this.tuneOptions),
    };
  }

  get standing(): Standing {
    return this.server.statusOf(this.document);
  }

  get view(): ModelView {
    const { envelope, region, counterexample, sweep, bounds, tuning } = this.slots;
    return {
      name: path.posix.basename(this.document.uri.path),
      standing: { ...this.standing, prefersEnvelope: this.prefersEnvelope },
      parts: {
        envelope: envelope.part,
        region: region.part,
        counterexample: counterexample.part,
        sweep: sweep.part,
        bounds: bounds.part,
        tuning: tuning.part,
      },
      open: this.sections.filter((section) => this.isOpen(section)),
      target: this.target,
    };
  }

  picture(section: Section): string | null | undefined {
    const { envelope, region, counterexample, tuning } = this.view.parts;
    const pictures: Partial<Record<Section, string | null>> = {
      envelope: envelope.value?.envelope,
      region: region.value?.region,
      counterexample: counterexample.value?.counterexample,
      tuning: tuning.value?.plot,
    };
    return pictures[section];
  }

  /** Requests what is missing. It waits for a verdict, so the panel never starts a verification. */
  update(): void {
    const { standing } = this;
    const { state, summary, seconds, revision } = standing;
    const isSettled = isVerdict(state) || hasNoLimit(standing);
    const verdict = isSettled ? JSON.stringify([revision, summary, seconds]) : undefined;
    if (verdict !== this.verdict) this.expire();
    this.verdict = verdict;
    if (this.tunedText !== this.text) this.slots.tuning.expire();
    // The layout stays while the text has errors.
    if (isSettled) this.prefersEnvelope = standing.prefersEnvelope === true || hasNoLimit(standing);
    this.onChange();
    if (!isSettled) return;

    for (const section of this.sections) {
      const slot = this.slots[section];
      const isDue = this.isOpen(section) && !slot.requested && isAutomatic(section, standing);
      if (this.wanted.delete(section) || isDue) void slot.load();
    }
  }

  /** Brings a section into view. */
  reveal(section: Section | "top"): void {
    if (section !== "top") this.unfolded.set(section, true);
    // The first picture is in view from the top, together with the verdict.
    const isFirst = section === "envelope" && this.standing.prefersEnvelope;
    this.target = { section: isFirst ? "top" : section, count: Date.now() };
    this.update();
  }

  /** Has a section computed again, as soon as there is a verdict. */
  compute(section: Section): void {
    this.wanted.add(section);
    this.update();
  }

  stop(section: Section): void {
    this.slots[section].stop();
    this.onChange();
  }

  fold(section: Section, open: boolean): void {
    this.unfolded.set(section, open);
    this.update();
  }

  chooseAxes(axes: string[]): void {
    this.axes = axes;
    this.compute("region");
  }

  tune(options: TuneOptions): void {
    this.tuneOptions = options;
    this.tunedText = this.text;
    this.slots.tuning.expire();
    void this.slots.tuning.load();
    this.reveal("tuning");
  }

  /** Stops the requests that follow a verdict. The next `update` repeats them. */
  expire(): void {
    for (const section of this.sections) if (section !== "tuning") this.slots[section].expire();
  }

  private get sections(): Section[] {
    return Object.keys(this.slots) as Section[];
  }

  /** The revision also counts changes of data files. */
  private get text(): string {
    return JSON.stringify([this.document.version, this.standing.revision]);
  }

  private isOpen(section: Section): boolean {
    const isFolded =
      section === "bounds" ||
      section === "tuning" ||
      (section === "region" && this.prefersEnvelope);
    return this.unfolded.get(section) ?? !isFolded;
  }

  private async drawRegion(token: vscode.CancellationToken): Promise<Plot> {
    const request = () =>
      this.server.execute("saw.plot", this.document, { axes: this.axes }, token);
    try {
      return await request();
    } catch (error) {
      // An edit may have removed a chosen state.
      if (!this.axes || isInterruption(error)) throw error;
      this.axes = undefined;
      return request();
    }
  }
}

/** Whether an unfolded section is computed without being asked for. */
function isAutomatic(section: Section, { state }: Standing): boolean {
  switch (section) {
    case "envelope":
    case "bounds":
      return true;
    case "region":
      return isVerdict(state);
    case "counterexample":
      return state === "unsafe";
    case "sweep":
      return (
        isVerdict(state) && vscode.workspace.getConfiguration("saw.sweep").get("automatic", true)
      );
    case "tuning":
      return false;
  }
}
