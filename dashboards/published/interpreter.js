// Works out a model's graph for a row of points at a time, exactly as sweep/kernels/interpreter.py does.
// A node is [operation, detail, ...positions of its arguments]. It is data: only the operations below ever run.
// A condition is held as 1 or 0.

const TIE = 1 - 1e-6;
const float = new Float64Array(1);
const words = new Uint32Array(float.buffer);

function highest(parts, i) {
  let most = parts[0][i];
  for (let k = 1; k < parts.length; k++) most = Math.max(most, parts[k][i]);
  return most;
}

// Each operation has a loop of its own, since a browser only compiles those well.
const OPERATIONS = new Map(Object.entries({
  add(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = a[i] + b[i]; },
  subtract(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = a[i] - b[i]; },
  multiply(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = a[i] * b[i]; },
  divide(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = a[i] / b[i]; },
  negate(out, n, a) { for (let i = 0; i < n; i++) out[i] = -a[i]; },
  abs(out, n, a) { for (let i = 0; i < n; i++) out[i] = Math.abs(a[i]); },
  sqrt(out, n, a) { for (let i = 0; i < n; i++) out[i] = Math.sqrt(a[i]); },
  floor(out, n, a) { for (let i = 0; i < n; i++) out[i] = Math.floor(a[i]); },
  larger(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = a[i] > b[i] ? a[i] : b[i]; },
  smaller(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = a[i] < b[i] ? a[i] : b[i]; },
  less(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = +(a[i] < b[i]); },
  at_most(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = +(a[i] <= b[i]); },
  equal(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = +(a[i] === b[i]); },
  and(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = a[i] * b[i]; },
  or(out, n, a, b) { for (let i = 0; i < n; i++) out[i] = a[i] + b[i] - a[i] * b[i]; },
  not(out, n, a) { for (let i = 0; i < n; i++) out[i] = 1 - a[i]; },
  where(out, n, condition, yes, no) { for (let i = 0; i < n; i++) out[i] = condition[i] === 1 ? yes[i] : no[i]; },
  exponent(out, n, a) {
    for (let i = 0; i < n; i++) {
      float[0] = a[i];
      out[i] = (words[1] >> 20) - 1023;
    }
  },
  two_to_the(out, n, a) {
    for (let i = 0; i < n; i++) {
      words[0] = 0;
      words[1] = (a[i] + 1023) << 20;
      out[i] = float[0];
    }
  },
  highest(out, n, a, b, c, parts) { for (let i = 0; i < n; i++) out[i] = highest(parts, i); },
  all_sound(out, n, a, b, c, parts) {
    out.fill(1, 0, n);
    for (const part of parts) for (let i = 0; i < n; i++) if (!(part[i] >= 0)) out[i] = 0;
  },
  first_highest(out, n, a, b, c, parts) {
    for (let i = 0; i < n; i++) {
      const threshold = highest(parts, i) * TIE;
      let first = 0;
      while (first < parts.length - 1 && !(parts[first][i] >= threshold)) first++;
      out[i] = first;
    }
  },
}));

export class Interpreter {
  // `width` is the most points of a row.
  constructor(nodes, width) {
    Object.assign(this, { nodes, width, rows: [], steps: [], inputs: [] });
    nodes.forEach((node, at) => this.prepare(node, at));
  }

  prepare([operation, detail, ...places], at) {
    const row = () => new Float64Array(this.width);
    const parts = places.map((place) => this.rows[place]);
    this.inputs[at] = new Set(operation === "input" ? [detail] : places.flatMap((place) => [...this.inputs[place]]));
    if (operation === "loop") {
      this.rows[at] = Array.from({ length: detail.states }, row);
      this.steps[at] = this.loop(this.rows[at], detail, parts);
    } else if (operation === "item") {
      this.rows[at] = parts[0][detail];
    } else {
      const out = (this.rows[at] = row());
      if (operation === "constant") out.fill(Number(detail));
      else if (operation !== "input" && operation !== "state") {
        const [work, a, b, c] = [OPERATIONS.get(operation), ...parts];
        this.steps[at] = (n) => work(out, n, a, b, c, parts);
      }
    }
  }

  // `parts` are the first states, the next states, and the condition that ends the loop.
  loop(states, { body, steps }, parts) {
    const read = body.filter((at) => this.nodes[at][0] === "state").map((at) => [this.rows[at], states[this.nodes[at][1]]]);
    const work = body.map((at) => this.steps[at]).filter(Boolean);
    const [following, ends, done] = [parts.slice(states.length, -1), parts.at(-1), new Uint8Array(this.width)];
    return (n) => {
      states.forEach((state, k) => state.set(parts[k]));
      done.fill(0);
      for (let step = 0, open = n; step < steps && open; step++) {
        for (const [row, state] of read) row.set(state);
        for (const each of work) each(n);
        // A point that is done keeps its states, so that its result does not depend on its neighbours.
        for (let i = 0; i < n; i++) {
          if (done[i]) continue;
          for (let k = 0; k < states.length; k++) states[k][i] = following[k][i];
          if (ends[i]) [done[i], open] = [1, open - 1];
        }
      }
    };
  }

  // The positions of the nodes that the roots need, in order, without those inside loops.
  needed(roots) {
    const wanted = new Set(roots);
    for (let at = this.nodes.length - 1; at >= 0; at--) {
      const [operation, detail, ...places] = this.nodes[at];
      if (wanted.has(at)) for (const place of operation === "loop" ? detail.outside : places) wanted.add(place);
    }
    return [...wanted].sort((a, b) => a - b);
  }

  // Gives a function of the inputs that change from row to row, which works out one row and returns the roots' rows.
  // `fixed` has a number for each other input, or a list of `count` numbers for one that changes along the row.
  // What does not depend on a changing input is worked out only once, and what is the same along a row only for one point.
  rowsOf(roots, fixed, changing, count) {
    const dependsOn = (at, names) => names.some((name) => this.inputs[at].has(name));
    const along = Object.keys(fixed).filter((name) => typeof fixed[name] !== "number");
    const order = this.needed(roots).map((at) => ({ at, isWide: dependsOn(at, along), changes: dependsOn(at, changing) }));
    const run = (entries, values) => {
      for (const { at, isWide } of entries) {
        const [node, row, step] = [this.nodes[at], this.rows[at], this.steps[at]];
        if (node[0] === "input") isWide ? row.set(values[node[1]]) : row.fill(values[node[1]]);
        if (!step) continue;
        step(isWide ? count : 1);
        if (!isWide) for (const each of node[0] === "loop" ? row : [row]) each.fill(each[0], 1, count);
      }
    };
    run(order.filter((entry) => !entry.changes), fixed);
    const repeated = order.filter((entry) => entry.changes);
    return (values) => {
      run(repeated, values);
      return roots.map((at) => this.rows[at]);
    };
  }
}
