// What was drawn at build time, and so can be shown while Python is still loading.

import { download } from "../download";
import type { Drawn, Release } from "../protocol";
import { find, on } from "./dom";
import { morph } from "./morph";
import { language } from "./words";

const fetched = new Map<string, Drawn>();

export async function drawnOf(release: Release): Promise<Drawn | undefined> {
  const code = language();
  const archive = release.drawn[code];
  if (archive && !fetched.has(code)) {
    const base = new URL(".", location.href).href;
    const [content] = await download([archive], base, () => undefined).catch(() => []);
    if (content) fetched.set(code, JSON.parse(new TextDecoder().decode(content)) as Drawn);
  }
  return fetched.get(language());
}

/** The glossary lies over the screen, so that a half-typed answer is still there afterwards. */
export async function openGlossary(release: Release): Promise<boolean> {
  const drawn = await drawnOf(release);
  if (!drawn) return false;
  morph(find("#terms"), drawn.glossary);
  const search = find<HTMLInputElement>("#search");
  search.value = "";
  find<HTMLDialogElement>("#glossary").showModal();
  search.focus();
  return true;
}

export function listenToGlossary(): void {
  const dialog = find<HTMLDialogElement>("#glossary");
  on("input", "#search", (search: HTMLInputElement) => {
    const sought = search.value.toLowerCase().split(/[\s-]+/);
    const holds = (part: Element | null) =>
      sought.every((word) => part?.textContent.toLowerCase().includes(word));
    for (const term of dialog.querySelectorAll<HTMLElement>(".term")) {
      term.hidden = !holds(term);
      term.classList.toggle("named", holds(term.firstElementChild));
    }
  });
  addEventListener("hashchange", () => dialog.close());
  on("click", "#glossary", (_dialog, { target }) => {
    if (target === dialog || (target instanceof Element && target.closest("a, .close")))
      dialog.close();
  });
}
