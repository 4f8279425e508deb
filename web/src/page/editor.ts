// A textarea cannot number or mark its lines. So an invisible copy of the text lies beneath it,
// which does both, and which gives the editor its height.

import { make } from "./dom";

/** Past this, marking lines would make typing slow. Python refuses a model so long anyway. */
const MOST_LINES = 2000;

export function mirrorEditor(): void {
  const editor = document.querySelector<HTMLTextAreaElement>("#editor");
  const mirror = document.querySelector<HTMLElement>("#mirror");
  if (!editor || !mirror) return;
  // A fault belongs to the text that Python read, not to what has been typed since.
  const { line, column, length, excerpt } = editor.dataset;
  const state = JSON.stringify([editor.value, line, column, length]);
  if (mirror.dataset.state === state) return;
  mirror.dataset.state = state;
  const lines = editor.value.split("\n", MOST_LINES).map((text, index) => {
    if (index + 1 !== Number(line)) return make("div", "", text);
    const offset = excerpt ? text.indexOf(excerpt) : -1;
    if (offset < 0) return make("div", "faulty", text);
    const characters = [...text.slice(offset)];
    const [from, to] = [Number(column), Number(column) + Number(length)];
    const before = text.slice(0, offset) + characters.slice(0, from).join("");
    const marked = make("mark", "", characters.slice(from, to).join(""));
    return make("div", "faulty", before, marked, characters.slice(to).join(""));
  });
  mirror.replaceChildren(...lines);
  const faulty = mirror.querySelector<HTMLElement>(".faulty");
  if (faulty && editor !== document.activeElement) {
    mirror
      .closest(".scroll")
      ?.scrollTo(0, faulty.offsetTop - mirror.offsetTop - 3 * faulty.offsetHeight);
  }
}
