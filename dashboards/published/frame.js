// A chart's frame in SVG: its axes, and labels that keep clear of each other.

import { number } from "../page.js";
import { shownValue, unitName } from "../units.js";
import { shareOf } from "./study.js";

export function shape(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export const titled = ({ label, unit }) => label + (unitName(unit) && ` (${unitName(unit)})`);

// About so many round numbers between the ends.
export function roundNumbers(low, high, count) {
  if (!(high > low)) return [];
  const decade = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = decade * [1, 2, 5, 10].find((factor) => (high - low) / (decade * factor) <= 1.3 * count);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => Number(((first + k) * step).toPrecision(12)));
}

// Each tick's text, and its place from 0 to 1.
function ticks(axis, count) {
  const shown = { ...axis, low: shownValue(axis.low, axis.unit), high: shownValue(axis.high, axis.unit) };
  let values = roundNumbers(shown.low, shown.high, count);
  if (axis.log && shown.high > 8 * shown.low) {
    const powers = roundNumbers(Math.floor(Math.log10(shown.low)), Math.ceil(Math.log10(shown.high)), count).filter(Number.isInteger);
    values = powers.flatMap((power) => (3 * powers.length <= count + 3 ? [1, 2, 5] : [1]).map((factor) => factor * 10 ** power));
  }
  return values.map((value) => [number(value), shareOf(shown, value)]).filter(([, share]) => share > -1e-6 && share < 1 + 1e-6);
}

export class Frame {
  // An axis has a label, a unit, a low and a high end, and perhaps `log`.
  constructor(width, x, y) {
    const height = Math.round(Math.min(0.62 * width + 90, 540));
    Object.assign(this, { x, y, left: 66, top: 10, width: width - 84, height: height - 56, taken: [] });
    [this.marks, this.labels] = [shape("g"), shape("g", { class: "halo", "text-anchor": "middle" })];
    this.svg = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${y.label} against ${x.label}` });
    this.svg.append(this.marks, ...this.axes(), this.labels);
  }

  // In pixels, from shares of the axes.
  place(across, up) {
    return [this.left + across * this.width, this.top + (1 - up) * this.height];
  }

  // The shares of the axes at a pointer.
  sharesAt({ clientX, clientY }) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return [(point.x - this.left) / this.width, 1 - (point.y - this.top) / this.height];
  }

  * axes() {
    const { left, top, width, height } = this;
    const text = (x, y, anchor, content, more = {}) => shape("text", { x, y, "text-anchor": anchor, ...more }, content);
    const gridLine = (d) => shape("path", { d, stroke: "#000", "stroke-opacity": 0.12 });
    for (const [content, share] of ticks(this.x, Math.max(width / 90, 3))) {
      const [x] = this.place(share, 0);
      yield* [gridLine(`M${x} ${top}v${height + 4}`), text(x, top + height + 18, "middle", content)];
    }
    for (const [content, share] of ticks(this.y, height / 60)) {
      const [, y] = this.place(0, share);
      yield* [gridLine(`M${left - 4} ${y}h${width + 4}`), text(left - 7, y + 4, "end", content)];
    }
    yield shape("rect", { x: left, y: top, width, height, fill: "none", stroke: "#1a1a1a" });
    yield text(left + width / 2, top + height + 39, "middle", titled(this.x));
    yield text(-top - height / 2, 14, "middle", titled(this.y), { transform: "rotate(-90)" });
  }

  // `pieces` are lists of points, as shares of the axes.
  path(pieces, style) {
    const point = (shares) => this.place(...shares).map((each) => each.toFixed(1)).join(" ");
    this.marks.append(shape("path", { d: pieces.map((piece) => `M${piece.map(point).join("L")}`).join(""), fill: "none", ...style }));
  }

  // Writes the text at the first of these points where it fits.
  label(content, points, style = {}) {
    const half = 4 * content.length + 4;
    const isInside = ([x, y]) => x - half > this.left && x + half < this.left + this.width && y - 9 > this.top && y + 9 < this.top + this.height;
    const isClear = ([x, y]) => this.taken.every((other) => Math.abs(x - other.x) > half + other.half || Math.abs(y - other.y) > 17);
    const found = points.map((shares) => this.place(...shares)).find((each) => isInside(each) && isClear(each));
    if (!found) return;
    const [x, y] = found;
    this.taken.push({ x, y, half });
    this.labels.append(shape("text", { x, y: y + 4, ...style }, content));
  }
}
