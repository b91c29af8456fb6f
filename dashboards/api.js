// Requests to the server.

export async function request(path, { method = "GET", body, optional = false } = {}) {
  const headers = { "Content-Type": "application/json", ...(optional && { "Sweep-Optional": "1" }) };
  let reply;
  try {
    reply = await fetch(path, { method, headers, body: body && JSON.stringify(body) });
  } catch {
    throw new Error("The server does not answer. Check that sweep serve is still running.");
  }
  const content = await reply.json().catch(() => ({}));
  if (!reply.ok) throw new Error(content.detail ?? `The server answered with status ${reply.status}.`);
  if (content.unavailable) throw new Error(content.unavailable);
  return content;
}

export function cubeUrl(cube, route, options = {}, at = {}) {
  const query = new URLSearchParams(Object.entries(options).filter(([, value]) => value));
  for (const [name, value] of Object.entries(at)) query.set(`at.${name}`, value);
  return `/api/cubes/${encodeURIComponent(cube)}${route}?${query}`;
}

// Runs one `load` at a time and then only the newest, so a dragged slider neither floods the server
// nor ends on a stale reply.
export function newestOnly(area, show, fail) {
  let waiting = null;
  let busy = false;
  return async (load) => {
    waiting = load;
    if (busy) return;
    busy = true;
    area.setAttribute("aria-busy", "true");
    while (waiting) {
      const current = waiting;
      waiting = null;
      try {
        const result = await current();
        if (!waiting) await show(result);
      } catch (error) {
        if (!waiting) fail(error.message);
      }
    }
    busy = false;
    area.setAttribute("aria-busy", "false");
  };
}
