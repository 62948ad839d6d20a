// A small chart in SVG, drawn at the size that its element and its text have.

import { shape } from "./dom.js";

export function roundTicks([low, high], most) {
  const least = (high - low) / most;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, index) => +((first + index) * step).toPrecision(6));
}

export class Chart {
  // `x` and `y` are each [low, high]. `levels` and `uprights` are guides, labelled in the margins.
  constructor(svg, { x, y, xTicks = roundTicks(x, 6), xLabel = String, yTicks = roundTicks(y, 4), levels = [], uprights = [] }) {
    const { width, height } = svg.getBoundingClientRect();
    const em = parseFloat(getComputedStyle(svg).fontSize);
    const [left, right] = [2.4 * em, width - (levels.length ? 2.5 : 0.4) * em];
    const [top, bottom] = [(uprights.length ? 1.4 : 0.6) * em, height - (xTicks.length ? 2 : 0.4) * em];
    const scale = ([low, high], from, to) => (value) => +(from + ((value - low) / (high - low)) * (to - from)).toFixed(1);
    Object.assign(this, { svg, width, em, across: scale(x, left, right), up: scale(y, bottom, top) });
    svg.replaceChildren();
    for (const tick of yTicks) {
      this.#rule([x[0], tick], [x[1], tick], "grid");
      this.#text(left - 0.3 * em, this.up(tick) + 0.35 * em, "end", String(tick));
    }
    for (const level of levels) {
      this.#rule([x[0], level], [x[1], level], "guide");
      this.#text(right + 0.3 * em, this.up(level) + 0.35 * em, "start", String(level), "guide");
    }
    for (const upright of uprights) this.#rule([upright, y[0]], [upright, y[1]], "guide");
    this.#row(xTicks, xLabel, height - 0.35 * em, "");
    this.#row(uprights, String, em, "guide");
  }

  // A point whose y is null breaks the line.
  line(points) {
    const steps = points.map(([x, y], index) =>
      y === null ? "" : `${points[index - 1]?.[1] == null ? "M" : "L"}${this.across(x)} ${this.up(y)}`);
    this.svg.append(shape("path", { d: steps.join("") }));
  }

  dot([x, y], kind = "", radius = 3) {
    this.svg.append(shape("circle", { cx: this.across(x), cy: this.up(y), r: radius, class: kind }));
  }

  // Labels side by side, from the right. One that would touch the last or be cut is moved in or left out.
  #row(values, label, y, kind) {
    let free = Infinity;
    for (const value of [...values].reverse()) {
      const text = this.#text(0, y, "middle", label(value), kind);
      const half = text.getComputedTextLength() / 2 + 1;
      const middle = Math.min(Math.max(this.across(value), half), this.width - half);
      text.setAttribute("x", middle);
      if (middle + half > free) text.remove();
      else free = middle - half - (kind ? 0 : 0.6 * this.em);
    }
  }

  #rule([x1, y1], [x2, y2], kind) {
    const ends = { x1: this.across(x1), y1: this.up(y1), x2: this.across(x2), y2: this.up(y2) };
    this.svg.append(shape("line", { ...ends, class: kind }));
  }

  #text(x, y, anchor, words, kind = "") {
    return this.svg.appendChild(shape("text", { x, y, "text-anchor": anchor, class: kind }, words));
  }
}

export const most = (points, floor) => points.reduce((top, [, y]) => Math.max(top, y), floor);
