// The chosen point of a reliability study: its β, and a bar for each variable's share of the scatter.

import { byId, cell, element, number, spoken } from "./page.js";
import { quantity } from "./units.js";

function share({ name, description, alpha, design_point: value, unit }) {
  const fill = element("span", { className: "fill" });
  fill.style.width = `${100 * alpha ** 2}%`;
  fill.style.background = alpha < 0 ? "#d55e00" : "#0072b2";
  return element("tr", {}, element("th", { scope: "row" }, spoken(name)), cell(description), cell(element("div", {}, fill), "track"),
    cell(`α² ${(alpha ** 2).toFixed(2)}`, "number"), cell(`at failure ${quantity(value, unit)}`, "number"));
}

export function showReliability(found) {
  byId("reliability").hidden = !found;
  if (!found) return;
  const error = found.beta_error === null ? "" : ` ± ${number(found.beta_error, 2)}`;
  byId("beta").replaceChildren(...(found.beta === null ? ["There is no β at this point."] : [
    element("strong", {}, `β ${number(found.beta, 3)}${error}`), `, a probability of failure of ${number(found.failure_probability, 2)}. Likeliest mode: `,
    element("strong", {}, found.mode), `, ${found.description}.`]));
  byId("doubts").replaceChildren(...Object.values(found.flag_descriptions).map((text) => element("li", {}, text)));
  byId("shares").replaceChildren(...found.variables.filter((each) => each.alpha !== null).map(share));
  byId("notional").textContent = `Orange drives failure, and blue resists it. ${found.assumptions.join(" ")}`;
}
