// Starts a sweep from a template, or from a form that is built from a model's declaration.

import { newestOnly, request } from "./api.js";
import { submitJob } from "./jobs.js";
import { byId, bytes, element, spoken } from "./page.js";

let models, templates, model, timer;

function say(text, isProblem = false) {
  byId("size").textContent = text;
  byId("size").className = isProblem ? "problem" : "";
}

function field(name, unit, description, control) {
  control.name = name;
  const heading = spoken(name) + (unit && unit !== "1" ? ` (${unit})` : "");
  return element("label", {}, element("b", {}, heading), control, element("small", {}, description));
}

function buildForm() {
  const parameters = model.parameters.map((each) => {
    const placeholder = each.alternative ? `this or ${each.alternative}` : String(each.default ?? "required");
    return field(each.name, each.unit, each.description, element("input", { placeholder }));
  });
  const options = model.options.map((each) => field(each.name, "", each.description, each.choices.length
    ? element("select", {}, ...each.choices.map((choice) => new Option(choice)))
    : element("input", { placeholder: '{"shape": "box", "width": 300, "height": 500, "forces": 200, "walls": 250}' })));
  byId("fields").replaceChildren(...parameters, ...options);
}

function parameter(name, text) {
  if (text.startsWith("=")) return { expr: text.slice(1) };
  // 1,200 could be one value or two; the server explains that, so only a comma and a space split a list.
  const [range, list] = [text.split(":"), text.split(/,\s+|;/)];
  if (range.length === 1) return list.length > 1 ? list : text;
  if (range.length !== 3) throw new Error(`${name}: write a range as start : stop : number of values.`);
  const unit = range[1].trim().match(/^[-+.\d]+(?:e[-+]?\d+)?\s*(\D.*)?$/)?.[1];
  return { start: range[0], stop: range[1], count: range[2], ...(unit ? { unit } : {}) };
}

function config() {
  if (!model) return byId("config").value;
  const typed = (name) => byId("fields").querySelector(`[name="${name}"]`).value.trim();
  const missing = model.parameters.filter((p) => p.default === null && !typed(p.name) && !(p.alternative && typed(p.alternative)));
  if (missing.length) throw new Error(`Still needed: ${missing.filter((p) => p.name !== "fcu").map((p) => spoken(p.name)).join(", ")}.`);
  const filled = (items, read) => Object.fromEntries(items.filter((each) => typed(each.name)).map((each) => [each.name, read(each)]));
  return {
    model: model.name,
    parameters: filled(model.parameters, (each) => parameter(each.name, typed(each.name))),
    options: filled(model.options, (each) => (each.choices.length ? typed(each.name) : JSON.parse(typed(each.name)))),
  };
}

const measure = newestOnly(byId("size"), (plan) => {
  const shape = plan.dimensions.map((each) => `${each.size} ${spoken(each.name)}`).join(" × ");
  const size = `${plan.points.toLocaleString("en")} points${shape && ` (${shape})`}, at most ${bytes(plan.bytes)}.`;
  say([size, ...plan.notices].join(" "));
  byId("submit").disabled = false;
}, (message) => say(message, true));

function measureSoon(delay) {
  byId("submit").disabled = true;
  clearTimeout(timer);
  timer = setTimeout(() => measure(() => request("/api/plan", { method: "POST", body: { config: config() }, optional: true })), delay);
}

function begin() {
  const [kind, name] = byId("start").value.split(":");
  model = kind === "form" ? models.find((each) => each.name === name) : null;
  byId("form").hidden = !model;
  byId("config-label").hidden = Boolean(model);
  if (model) buildForm();
  else byId("config").value = templates.find((each) => each.name === name).config;
  byId("name").value = name;
  measureSoon(0);
}

export async function showLauncher() {
  if (models) return;
  [models, templates] = await Promise.all([request("/api/models"), request("/api/templates")]);
  const group = (label, options) => element("optgroup", { label }, ...options);
  byId("start").replaceChildren(
    group("A form", models.map((each) => new Option(`${each.name}: ${each.title}`, `form:${each.name}`))),
    group("A template", templates.map((each) => new Option(`${each.name}: ${each.summary}`, `template:${each.name}`))),
  );
  byId("start").onchange = begin;
  byId("fields").oninput = byId("config").oninput = () => measureSoon(400);
  byId("launch-form").onsubmit = async (event) => {
    event.preventDefault();
    try {
      await submitJob(byId("name").value.trim(), config());
      byId("jobs").scrollIntoView();
    } catch (error) {
      say(error.message, true);
    }
  };
  begin();
}
