/** What the server sends beyond plain LSP. docs/protocol.md is the reference. */

export type Verdict = "safe" | "unsafe" | "unknown";

export type State = Verdict | "invalid" | "unverified" | "stale" | "running" | "failed";

/** Where a document stands with the verifier. */
export interface Standing {
  state: State;
  summary: string;
  /** Lines of the form "label: text". */
  details?: string[];
  checked?: "always" | "samples" | null;
  seconds?: number | null;
}

/** The `saw/status` notification. */
export interface Status extends Standing {
  uri: string;
  version: number;
}

/** The result of `saw.plot`. The pictures are SVG documents. */
export interface Plot {
  states: string[];
  axes: string[];
  region: string;
  counterexample: string | null;
}

/** The result of `saw.sweep`. */
export interface Sweep {
  complete: boolean;
  rows: { window: number; mostSafe: number | null; fewestUnsafe: number | null }[];
}

/** Each command's options and result. */
export interface Commands {
  "saw.verify": { options: object; result: null };
  "saw.cancel": { options: object; result: null };
  "saw.plot": { options: { axes?: string[] }; result: Plot };
  "saw.sweep": { options: { longest: number }; result: Sweep };
}

export function isVerdict(state: State): state is Verdict {
  return state === "safe" || state === "unsafe" || state === "unknown";
}

/** What follows a verdict's name wherever it is shown. */
export function qualifier({ checked }: Standing): string {
  return checked === "samples" ? " at samples" : "";
}
