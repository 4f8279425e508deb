// The progress of loading and of long work, and the notices that say what is wrong.

import { find, make } from "./dom";
import { word } from "./words";

/** Work that is quicker than this shows nothing, so that a moving slider does not flicker. */
const NOTICEABLE_MS = 350;
let delay: number | undefined;

export function showProgress(label: string, fraction: number | null): void {
  const bar = find<HTMLProgressElement>("#status progress");
  const text = find("#status-label");
  if (text.textContent !== label) text.textContent = label;
  if (fraction === null) bar.removeAttribute("value");
  else bar.value = fraction;
}

export function showBusy(busy: boolean): void {
  const root = document.documentElement;
  if (busy === root.hasAttribute("data-busy")) return;
  root.toggleAttribute("data-busy", busy);
  clearTimeout(delay);
  if (busy) delay = setTimeout(() => root.toggleAttribute("data-slow", true), NOTICEABLE_MS);
  else root.removeAttribute("data-slow");
  if (root.dataset.engine === "ready") showProgress(word("working"), null);
}

interface Notice {
  /** Text in place of the sentence that the notice's name stands for. */
  text?: string;
  detail?: string;
  /** A command for a button, which is also the name of its label. */
  offer?: string;
  good?: boolean;
}

export function notify(name: string, { text, detail, offer, good }: Notice = {}): void {
  dismiss(name);
  const sentence = text ? make("p", "", text) : worded("p", name);
  const notice = make("div", good ? "notice good" : "notice", make("div", "", sentence));
  notice.dataset.notice = name;
  if (detail) sentence.after(make("p", "detail", detail));
  for (const command of offer ? [offer, "dismiss"] : ["dismiss"]) {
    const button = worded("button", command);
    button.dataset.do = command;
    notice.append(button);
  }
  find("#notices").append(notice);
  if (good) setTimeout(() => notice.remove(), 4000);
}

export function dismiss(...names: string[]): void {
  for (const name of names) document.querySelector(`[data-notice="${name}"]`)?.remove();
}

function worded(name: string, key: string): HTMLElement {
  const element = make(name, "", word(key));
  element.dataset.word = key;
  return element;
}
