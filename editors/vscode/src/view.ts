/** The messages between the extension and the panel's page. */

import type { Plot, Standing, Sweep } from "./protocol";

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

/** All that the page shows, or `null` if no model is open. */
export type View = {
  name: string;
  standing: Standing;
  plot: Part<Plot>;
  sweep: Part<Sweep>;
} | null;

/** What the page asks for. */
export type Request =
  | { kind: "view" }
  | { kind: "verify" }
  | { kind: "cancel" }
  | { kind: "sweep" }
  | { kind: "axes"; axes: string[] };
