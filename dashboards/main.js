// Chooses what the page shows.

import { request } from "./api.js";
import { showCube } from "./explore.js";
import { submitJob, watchJobs } from "./jobs.js";
import { showLauncher } from "./launch.js";
import { byId, showProblem } from "./page.js";
import { goTo, readView } from "./view.js";

const guarded = (action) => () => action().catch((error) => showProblem("trouble", error.message));
let readOnly = true;

async function route() {
  showProblem("trouble", null);
  const view = readView();
  const launching = view.page === "new" && !readOnly;
  const cubes = await request("/api/cubes");
  const empty = !cubes.some((cube) => cube.complete);
  byId("launch").hidden = !launching;
  byId("explore").hidden = launching || empty;
  byId("empty").hidden = launching || !empty;
  byId(launching ? "tab-launch" : "tab-explore").setAttribute("aria-current", "page");
  byId(launching ? "tab-explore" : "tab-launch").removeAttribute("aria-current");
  if (launching) await showLauncher();
  else if (!empty) await showCube(cubes, view);
}

async function runDemo() {
  const templates = await request("/api/templates");
  await submitJob("demo", templates.find((template) => template.name === "demo").config);
}

async function start() {
  readOnly = (await request("/api/server")).read_only;
  byId("tab-launch").hidden = byId("empty-offer").hidden = readOnly;
  byId("tab-explore").onclick = () => goTo({ ...readView(), page: "" });
  byId("tab-launch").onclick = () => goTo({ ...readView(), page: "new" });
  byId("run-demo").onclick = guarded(runDemo);
  addEventListener("popstate", guarded(route));
  // A first cube opens by itself; later ones wait for their Open button.
  if (!readOnly) watchJobs(() => !byId("empty").hidden && guarded(route)());
  await route();
}

guarded(start)();
