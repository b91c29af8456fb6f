// A calculation sheet's parts: the verdict, a bar for each mode, and its tables.

import { cell, element, number } from "./page.js";
import { shownValue, system, unitName } from "./units.js";

const size = (utilisation) => (utilisation === "inf" ? Infinity : utilisation ?? 0);

// Each item has a name, a description, a utilisation and a colour.
export function bars(items) {
  const full = 1.05 * Math.max(1, ...items.map((item) => size(item.utilisation)).filter(Number.isFinite));
  return items.map((item) => {
    const fill = element("span", { className: "fill" });
    const one = element("span", { className: "one", title: "utilisation 1" });
    fill.style.width = `${Math.min((100 * size(item.utilisation)) / full, 100)}%`;
    fill.style.background = item.colour;
    one.style.left = `${100 / full}%`;
    return element("tr", { className: item.governs ? "governs" : "" }, element("th", { scope: "row" }, item.name),
      cell(item.description), cell(element("div", {}, fill, one), "track"), cell(number(item.utilisation, 3), "number"));
  });
}

export const modeBars = (sheet, colours) => bars(sheet.modes.map((mode) => ({ ...mode, colour: colours[mode.name] })));

export function tables(sheet) {
  const table = (title, rows) => (rows.length ? [element("h3", {}, title), element("table", {}, ...rows)] : []);
  const quantities = (items) => items.map((item) => element("tr", {}, cell(item.symbol ?? item.name), cell(number(shownValue(item.value, item.unit)), "number"),
    cell(unitName(item.unit)), cell(item.description + (item.default ? " (default)" : ""))));
  const modes = sheet.modes.map((mode) => element("tr", { className: mode.governs ? "governs" : "" },
    cell(mode.name), cell(number(mode.utilisation, 4), "number"), cell(mode.source), cell(mode.confirmed)));
  const steps = sheet.steps.map((step) => {
    const [formula, numbers, result] = step[system()];
    const working = [formula ? `${step.symbol} = ${formula}` : step.symbol, numbers && `= ${numbers}`].filter(Boolean);
    return element("tr", { title: step.meaning }, cell(step.clause), element("td", {}, ...working.map((text) => element("div", {}, text))), cell(result, "number"));
  });
  const sides = (each) => [each.left, each.right].map((value) => number(shownValue(value, each.unit))).join(" against ") + ` ${unitName(each.unit)}`;
  const checks = sheet.checks.map((check) => element("tr", {}, cell(check.mode), cell(check.formula), cell(sides(check)), cell(number(check.ratio, 3), "number")));
  const detailing = sheet.detailing.flatMap((rule) => rule.limits.map((limit) => element("tr", {},
    cell(rule.flag), cell(limit.formula), cell(sides(limit)), cell(rule.passes ? "OK" : "NOT MET"))));
  const turned = sheet.turned_over ? "; the moment hogs, so the equations are for the beam turned over" : "";
  return [
    element("p", { className: "note" }, `${sheet.title}. ${sheet.source}; ${sheet.basis}. ${sheet.remarks.join(" ")} ${sheet.detailing.length ? "" : sheet.accuracy}`),
    ...table("Checks at the given loads", checks),
    ...table("Detailing", detailing),
    ...table("Inputs", quantities(sheet.inputs.filter((item) => item.used || (item.value && !item.default)))),
    ...table(`Calculation (numbers in ${system() === "us" ? "kip and inches" : "N and mm"})`, steps),
    ...table(`Modes (utilisation is 1/λ${turned})`, modes),
    ...table("Results", quantities(sheet.results)),
  ];
}

export function verdict(sheet) {
  if (sheet.mode === "invalid" || sheet.mode === "unloaded") return [`This point is ${sheet.mode}: ${sheet.description}.`];
  return [
    element("strong", {}, `Utilisation ${number(sheet.utilisation, 4)}`), " in mode ",
    element("strong", {}, sheet.mode), `, ${sheet.description}: ${sheet.verdict}`,
  ];
}
