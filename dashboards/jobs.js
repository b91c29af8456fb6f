// The list of jobs, kept up to date while any is under way.

import { request } from "./api.js";
import { byId, element, showProblem } from "./page.js";
import { goTo } from "./view.js";

const rows = new Map();
const isActive = (job) => job.state === "queued" || job.state === "running";
let timer, onDone;

// A row is updated in place, so that its button keeps the keyboard's focus.
function update(job) {
  if (!rows.has(job.id)) {
    const parts = [element("strong", {}, job.name), element("progress", { max: 1 }), element("span"), element("button", { type: "button" })];
    parts[1].setAttribute("aria-label", `Progress of ${job.name}`);
    rows.set(job.id, element("li", {}, ...parts));
    byId("job-list").prepend(rows.get(job.id));
  }
  const row = rows.get(job.id);
  const [, bar, status, button] = row.children;
  if (job.state === "done" && row.dataset.state !== "done") onDone();
  row.dataset.state = job.state;
  bar.value = job.progress;
  status.textContent = job.state === "running" ? `running, ${Math.floor(100 * job.progress)} %` : [job.state, job.error].filter(Boolean).join(": ");
  button.hidden = !isActive(job) && job.state !== "done";
  button.textContent = isActive(job) ? "Cancel" : "Open";
  button.onclick = isActive(job)
    ? () => request(`/api/jobs/${job.id}`, { method: "DELETE" }).then(refresh, (error) => showProblem("trouble", error.message))
    : () => goTo({ cube: job.name });
}

async function refresh() {
  const jobs = await request("/api/jobs").catch(() => null);
  const recent = (job) => job.state === "failed" && Date.now() / 1000 - job.created < 3600;
  jobs?.filter((job) => isActive(job) || recent(job) || rows.has(job.id)).forEach(update);
  byId("jobs").hidden = !rows.size;
  clearTimeout(timer);
  if (!jobs || jobs.some(isActive)) timer = setTimeout(refresh, jobs ? 500 : 3000);
}

export function watchJobs(whenDone) {
  onDone = whenDone;
  refresh();
}

export async function submitJob(name, config) {
  update(await request("/api/jobs", { method: "POST", body: { name, config } }));
  await refresh();
}
