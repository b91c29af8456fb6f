// A whole cube at a glance: its modes with their rules, what matters most, and a map for each pair of inputs.

import { cubeUrl, newestOnly, request } from "./api.js";
import { byId, cell, element, plot, spoken } from "./page.js";
import { system } from "./units.js";
import { goTo } from "./view.js";

const percent = (share) => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)} %`;
let cube;

function showModes(rules = []) {
  const rows = Object.entries(cube.modes).sort((a, b) => b[1] - a[1]).map(([name, count]) => {
    const [fill, rule] = [element("span", { className: "fill" }), rules.find((each) => each.condition === `mode == '${name}'`)];
    Object.assign(fill.style, { width: `${(100 * count) / cube.points}%`, background: cube.colours[name] });
    const figures = rule && `precision ${percent(rule.precision)}, recall ${percent(rule.recall)}`;
    const words = !rule ? [] : rule.fits ? [element("div", { className: "rule" }, spoken(rule.text)), element("small", {}, figures)] : [rule.remark.split(". ")[0]];
    return element("tr", {}, element("th", { scope: "row" }, (name === "invalid" && cube.no_result) || spoken(name)), cell(element("div", {}, fill), "track"),
      cell(percent(count / cube.points), "number"), element("td", {}, ...words));
  });
  byId("mode-shares").replaceChildren(...rows);
}

const loadRules = newestOnly(byId("rules-note"), ({ rules, caution }) => {
  showModes(rules);
  byId("rules-note").textContent = caution;
}, (message) => { byId("rules-note").textContent = `There are no rules. ${message}`; });

function figureLoader(id, draw) {
  return newestOnly(byId(id), async (reply) => {
    const figure = reply.figure ?? reply;
    byId(`${id}-note`).textContent = [figure.layout.meta.caption, ...reply.notices].join(" ");
    await draw({ ...figure, layout: { ...figure.layout, title: "", margin: { ...figure.layout.margin, t: 10 } } }, reply);
  }, (message) => {
    Plotly.purge(id);
    byId(`${id}-note`).textContent = message;
  });
}

const loadSensitivity = figureLoader("sensitivity", (figure, { indices }) => plot("sensitivity", figure, 140 + 32 * Object.keys(indices).length));

const loadPairs = figureLoader("pairs", async (figure) => {
  await plot("pairs", figure);
  byId("pairs").removeAllListeners("plotly_click");
  byId("pairs").on("plotly_click", ({ points: [point] }) => {
    const pair = figure.layout.meta.panels[Number(point.data.xaxis.slice(1) || 1) - 1];
    const isCase = (name) => cube.dimensions.find((each) => each.name === name).unit === null;
    const [x, y] = isCase(pair.x) ? [pair.y, pair.x] : [pair.x, pair.y];
    goTo({ page: "explore", cube: cube.name, kind: isCase(y) ? "curves" : "mode-map", x, y });
  });
});

export function showOverview(shown) {
  cube = shown;
  const [varying, name] = [cube.dimensions.filter((each) => each.size > 1), cube.name];
  const optional = (route, options) => () => request(cubeUrl(name, route, { ...options, units: system() }), { optional: true });
  showModes();
  byId("get-page").href = cubeUrl(name, "/page", { units: system() });
  byId("get-page").hidden = ["samples", "reliability", "designed_by", "optimise"].some((key) => cube.config[key]);
  byId("rules-note").textContent = "Looking for rules.";
  byId("sensitivity").parentElement.hidden = !varying.length;
  byId("pairs").parentElement.hidden = varying.length < 2;
  const explained = cube.config.optimise ? { value: "optimum" } : {};
  if (varying.length) loadSensitivity(() => request(cubeUrl(name, "/sensitivity", explained), { optional: true }));
  if (varying.length > 1) loadPairs(optional("/chart", { kind: "pairs" }));
  loadRules(optional("/rules"));
}
