// Small helpers for the page. Text only ever enters it as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);
export const spoken = (name) => name.replaceAll("_", " ");

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function number(value, digits = 5) {
  if (value === null) return "–";
  return typeof value === "number" ? String(Number(value.toPrecision(digits))) : value;
}

export function quantity(value, unit) {
  return unit && unit !== "1" ? `${number(value)} ${unit}` : number(value);
}

export function bytes(count) {
  const power = Math.min(Math.floor(Math.log10(Math.max(count, 1)) / 3), 4);
  return `${number(count / 1000 ** power, 3)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function fillSelect(select, choices, chosen) {
  select.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
}

export function showProblem(id, message) {
  byId(id).textContent = message ?? "";
  byId(id).hidden = !message;
}

export function plot(id, figure, height = figure.layout.height) {
  const layout = { ...figure.layout, height };
  const config = { displaylogo: false, responsive: true, showSendToCloud: false, displayModeBar: false };
  return Plotly.react(id, figure.data, layout, config);
}
