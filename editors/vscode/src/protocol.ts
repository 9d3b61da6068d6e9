/** What the server sends beyond plain LSP. docs/protocol.md is the reference. */

export type Verdict = "safe" | "unsafe" | "unknown";

export type State = Verdict | "invalid" | "unverified" | "stale" | "running" | "failed";

export type Range = Record<"start" | "end", { line: number; character: number }>;

export interface TextEdit {
  range: Range;
  newText: string;
}

/** A limit of the safe set, such as `x <= 1`, and where it is written. */
export interface Limit {
  limit: string;
  range: Range;
}

export interface Margin extends Limit {
  text: string;
  /** The share of the room that is proved to be left. It is negative beyond the limit. */
  spare: number | null;
  change: string | null;
}

/** A scalar `const`, with the range of its definition. */
export interface Constant {
  name: string;
  value: number;
  range: Range;
}

/** Where a document stands with the verifier. */
export interface Standing {
  state: State;
  summary: string;
  /** The version of the text that the ranges are about. */
  version?: number;
  revision?: number;
  label?: string | null;
  /** Lines of the form "label: text". */
  details?: string[];
  checked?: "always" | "samples" | null;
  seconds?: number | null;
  blamed?: Limit | null;
  measuring?: boolean;
  /** The tightest first. */
  margins?: Margin[];
  remedies?: { title: string; edits: TextEdit[] }[];
  canTryHarder?: boolean;
  constants?: Constant[];
  prefersEnvelope?: boolean;
}

/** The `saw/status` notification. */
export interface Status extends Standing {
  uri: string;
  version: number;
}

/** The result of `saw.plot`. All pictures are SVG documents. */
export interface Plot {
  states: string[];
  axes: string[];
  region: string;
}

/** The result of `saw.envelope`. */
export interface Envelope {
  envelope: string;
}

/** The result of `saw.run`. */
export interface Run {
  csv: string;
  counterexample: string | null;
}

/** The result of `saw.sweep`. */
export interface Sweep {
  complete: boolean;
  rows: { window: number; mostSafe: number | null; fewestUnsafe: number | null }[];
  own?: { window: number; misses: number }[];
}

/** The result of `saw.bounds`. */
export interface Bounds {
  complete: boolean;
  text: string;
}

export interface TuneOptions {
  name: string;
  low: number;
  high: number;
  steps: number;
}

/** The result of `saw.tune`. */
export interface Tuning {
  complete: boolean;
  name: string;
  rows: {
    value: number;
    verdict: Verdict | "error";
    margin: number | null;
    limit: string | null;
    message: string | null;
  }[];
  plot: string;
}

/** Each command's options and result. */
export interface Commands {
  "saw.verify": { options: object; result: null };
  "saw.tryHarder": { options: object; result: null };
  "saw.cancel": { options: object; result: null };
  "saw.plot": { options: { axes?: string[] }; result: Plot };
  "saw.envelope": { options: object; result: Envelope };
  "saw.run": { options: object; result: Run };
  "saw.sweep": { options: { longest: number }; result: Sweep };
  "saw.bounds": { options: object; result: Bounds };
  "saw.tune": { options: TuneOptions; result: Tuning };
}

export function isVerdict(state: State): state is Verdict {
  return state === "safe" || state === "unsafe" || state === "unknown";
}

/** A model with no limit has no verdict, but it has bounds. */
export function hasNoLimit({ state, label }: Standing): boolean {
  return state === "failed" && label === "nothing to check";
}

/** The server's word or two for a standing. An older server sends none. */
export function labelOf({ state, label, checked }: Standing): string | undefined {
  if (!isVerdict(state)) return label ?? undefined;
  return label ?? (checked === "samples" ? `${state} at samples` : state);
}
