// The study that the page holds: its dimensions, and its results at one point or along rows of points.

import { byId } from "../page.js";
import { Interpreter } from "./interpreter.js";

export const study = JSON.parse(byId("study").textContent);
export const WIDEST_ROW = 240;
export const EXCLUDED = study.modes.findIndex((mode) => mode.name === "excluded");
const { nodes, kept, results, by_mode: byMode } = study.graph;
// A chart is refined in pauses, so a point that is asked for meanwhile needs rows of its own.
const [forCharts, forPoints] = [new Interpreter(nodes, WIDEST_ROW), new Interpreter(nodes, 1)];

export const dimension = (name) => study.dimensions.find((each) => each.name === name);
export const isRange = (each) => !each.choices;
export const valueAt = ({ low, high, log }, share) => (share === 1 ? high : log ? low * (high / low) ** share : low + share * (high - low));
export const shareOf = ({ low, high, log }, value) => (log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low));

// The value as the study holds it. Throws if the study has no such value.
export function checked(each, value) {
  if (!isRange(each)) {
    const choice = each.choices.find((label) => String(label) === String(value));
    if (choice === undefined) throw new RangeError(`${each.name}: ${value} is none of the study's values.`);
    return choice;
  }
  const rounding = 1e-9 * (each.high - each.low);
  if (typeof value !== "number" || !(value >= each.low - rounding && value <= each.high + rounding)) {
    throw new RangeError(`${each.name}: ${value} is outside the study's range, which is ${each.low} to ${each.high}.`);
  }
  return Math.min(Math.max(value, each.low), each.high);
}

// The graph's inputs. A range is one input, and a case sets one for each of its columns.
function inputsAt(at) {
  return Object.fromEntries(Object.entries(at).flatMap(([name, value]) => {
    const each = dimension(name);
    if (isRange(each)) return [[name, value]];
    return Object.entries(each.columns).map(([column, numbers]) => [column, Number(numbers[each.choices.indexOf(value)] ?? NaN)]);
  }));
}

export function resultsAt(at) {
  const names = Object.keys(results);
  const roots = [kept, ...Object.values(results), ...byMode];
  const [isKept, ...found] = forPoints.rowsOf(roots, inputsAt(at), [], 1)({}).map((row) => row[0]);
  const values = isKept ? found : found.map(() => NaN);
  const point = Object.fromEntries(names.map((name, k) => [name, values[k]]));
  return { ...point, ...(isKept ? {} : { mode: EXCLUDED, flags: 0 }), byMode: values.slice(names.length) };
}

// Yields the results along `xs` of the dimension `x`, for each of `ys` of the dimension `y`, if there is one.
export function* rowsAlong(at, x, xs, y, ys, value) {
  const changing = y ? Object.keys(inputsAt({ [y]: ys[0] })) : [];
  const roots = [kept, results.mode, results.flags, results.utilisation, results[value], results[study.answer]];
  const rowAt = forCharts.rowsOf(roots, { ...inputsAt(at), [x]: xs }, changing, xs.length);
  for (const own of ys) {
    const [isKept, ...rows] = rowAt(y ? inputsAt({ [y]: own }) : {});
    const [mode, flags, utilisation, values, answer] = rows.map((row, k) => {
      const ifExcluded = [EXCLUDED, 0, NaN, NaN, NaN][k];
      return row.slice(0, xs.length).map((each, i) => (isKept[i] ? each : ifExcluded));
    });
    // Where no value serves, the other results are those of the last beam that was tried, and are not drawn.
    const unsolved = answer.map((each, i) => Number.isNaN(each) && mode[i] >= study.first_mode);
    yield { mode, flags, utilisation, unsolved, values: values.map((each, i) => (Number.isNaN(answer[i]) ? NaN : each)) };
  }
}
