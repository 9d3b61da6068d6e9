/** The messages between the extension and the panel's page. */

import type {
  Bounds,
  Envelope,
  Plot,
  Range,
  Run,
  Standing,
  Sweep,
  TuneOptions,
  Tuning,
} from "./protocol";

/** A picture or table that takes time to get. */
export interface Part<Value> {
  /** The last result. It stays on show, marked, while it is not `current`. */
  value?: Value;
  /** Whether the value is about the model as it is now. */
  current: boolean;
  busy: boolean;
  /** Why the last request gave nothing. */
  error?: string;
}

/** The panel's sections, with what each shows. */
export interface Contents {
  envelope: Envelope;
  region: Plot;
  counterexample: Pick<Run, "counterexample">;
  sweep: Sweep;
  bounds: Bounds;
  tuning: Tuning;
}

export type Section = keyof Contents;

export interface ModelView {
  name: string;
  standing: Standing;
  parts: { [Name in Section]: Part<Contents[Name]> };
  /** The sections that are unfolded. */
  open: Section[];
  /** Where the last command wants the page. A new `count` scrolls it there. */
  target: { section: Section | "top"; count: number };
}

/** All that the page shows, or `null` if no model is open. */
export type View = ModelView | null;

/** What the page asks for. */
export type Request =
  | { kind: "view" }
  | { kind: "command"; name: "verify" | "tryHarder" | "cancel" }
  | { kind: "fold"; section: Section; open: boolean }
  | { kind: "compute" | "stop" | "savePicture"; section: Section }
  | { kind: "saveRun" }
  | { kind: "axes"; axes: string[] }
  | { kind: "tune"; options: TuneOptions }
  | { kind: "jump"; range: Range }
  | { kind: "remedy"; title: string }
  | { kind: "setConstant"; name: string; value: number };
