// The values under the pointer. Python has written them into each chart; this finds the nearest.

import { find, make, on } from "./dom";

interface Probes {
  x: string;
  series: [label: string, colour: number][];
  at: [position: number, x: string, values: (string | null)[]][];
}

const CHART = "svg[data-probes]";
let shown: { chart: SVGSVGElement; index: number } | undefined;
let parsed: { text: string; probes: Probes } | undefined;

export function listenToCharts(): void {
  for (const type of ["pointermove", "pointerdown"] as const) {
    on(type, CHART, (chart: SVGSVGElement, event) => {
      const position = (event.clientX - chart.getBoundingClientRect().left) / scaleOf(chart);
      const distances = probesOf(chart).at.map(([at]) => Math.abs(at - position));
      show(chart, distances.indexOf(Math.min(...distances)));
    });
    document.addEventListener(type, ({ target }) => {
      if (!(target instanceof Element && target.closest(CHART))) hideProbe();
    });
  }
  on("keydown", CHART, (chart: SVGSVGElement, event) => {
    const last = probesOf(chart).at.length - 1;
    const now = shown?.chart === chart ? shown.index : -1;
    const stride = event.shiftKey ? 10 : 1;
    const moves: Record<string, number> = {
      ArrowLeft: now - stride,
      ArrowRight: now + stride,
      Home: 0,
      End: last,
    };
    const index = moves[event.key];
    if (event.key === "Escape") hideProbe();
    if (index === undefined) return;
    event.preventDefault();
    show(chart, Math.max(0, Math.min(last, index)));
  });
  on("focusout", CHART, hideProbe);
  addEventListener("scroll", () => shown && show(shown.chart, shown.index), { passive: true });
}

/** Call after charts have been drawn. */
export function refreshProbes(): void {
  for (const chart of document.querySelectorAll<SVGSVGElement>(CHART)) chart.tabIndex = 0;
  if (shown?.chart.isConnected && shown.chart.matches(CHART)) show(shown.chart, shown.index);
  else hideProbe();
}

function hideProbe(): void {
  if (shown) find("#probe").hidden = true;
  shown = undefined;
}

function probesOf(chart: SVGSVGElement): Probes {
  const text = chart.dataset.probes ?? "";
  if (parsed?.text !== text) parsed = { text, probes: JSON.parse(text) as Probes };
  return parsed.probes;
}

const scaleOf = (chart: SVGSVGElement) =>
  chart.getBoundingClientRect().width / chart.viewBox.baseVal.width;

function show(chart: SVGSVGElement, index: number): void {
  const probes = probesOf(chart);
  const row = probes.at[index];
  if (!row) return hideProbe();
  shown = { chart, index };
  const [position, x, values] = row;
  const lines = probes.series.flatMap(([label, colour], i) => {
    const value = values[i];
    if (value === null || value === undefined) return [];
    const swatch = make("i", "");
    swatch.style.background = `var(--ep-s${colour})`;
    return [make("div", "", swatch, make("span", "", label), make("b", "", value))];
  });
  const readout = make(
    "div",
    "readout",
    make("div", "", make("span", "", probes.x), make("b", "", x)),
    ...lines,
  );

  const box = chart.getBoundingClientRect();
  const scale = scaleOf(chart);
  const [, top = 0, , bottom = 0] = (chart.dataset.plot ?? "").split(" ").map(Number);
  const probe = find("#probe");
  probe.replaceChildren(readout);
  probe.hidden = false;
  probe.classList.toggle("leftward", position * scale > box.width / 2);
  probe.style.left = `${box.left + position * scale}px`;
  probe.style.top = `${box.top + top * scale}px`;
  probe.style.height = `${(bottom - top) * scale}px`;
}
