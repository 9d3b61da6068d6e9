/** The pieces that the page is built from. */

import type { Limit } from "../protocol";
import type { Request } from "../view";

export const host = acquireVsCodeApi();

export type Child = Node | string | false | null | undefined;

/** Builds an element. Strings become text nodes, so a model's text is never read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children) if (child) node.append(child);
  return node;
}

export function send(request: Request): void {
  host.postMessage(request);
}

export function button(label: string, request: Request, className = ""): HTMLButtonElement {
  const onclick = (event: Event) => {
    // In a section's heading, a click would also fold it.
    event.preventDefault();
    send(request);
  };
  return element("button", { type: "button", className, onclick }, label);
}

/** A limit, as a link to where it is written. */
export function limitLink({ limit, range }: Limit): HTMLElement {
  const link = button(limit, { kind: "jump", range }, "link limit");
  link.title = "Go to this limit";
  return link;
}

export function note(text: string): HTMLElement {
  return element("p", { className: "note" }, text);
}

/** The server's words, in which backticks mark source text. */
export function prose(text: string): Child[] {
  const parts = text.split("`");
  if (parts.length % 2 === 0) return [text];
  return parts.map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

/** As an image, an SVG runs no script and loads nothing. */
export function picture(svg: string, alt: string): HTMLElement {
  return element("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt });
}

const unfolded = new Set<string>();

/** Something that starts folded, and stays as the user leaves it when the page is drawn again. */
export function foldable(id: string, title: string, ...body: Child[]): HTMLElement {
  const summary = element("summary", {}, title);
  const node = element("details", { id, open: unfolded.has(id) }, summary, ...body);
  node.ontoggle = () => (node.open ? unfolded.add(id) : unfolded.delete(id));
  return node;
}
