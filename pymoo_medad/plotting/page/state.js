// The one state from which the page is drawn, and the address that holds it.

const OPENING = {
  axes: [0, Math.min(1, objectives.length - 1)],
  limits: content.limits, // null for an objective that has none
  picked: content.picked, // a row that someone has chosen; without one, the limits choose
  vehicle: null, // the one that is shown alone
};
let state = OPENING;
let pointedAt = null; // a row that is only previewed, so it is no part of the state

const chosenRow = () => state.picked ?? rowByLimits(state.limits);

function addressOf({ axes, limits, picked, vehicle }) {
  const fields = [
    ["across", axes[0] + 1],
    ["up", axes[1] + 1],
    ...limits.map((limit, k) => [`limit${k + 1}`, limit]),
    [kind, picked === null ? null : content.rows[picked]],
    ["vehicle", vehicle === null ? null : vehicle + 1],
  ];
  return `#${new URLSearchParams(fields.filter(([, value]) => value !== null))}`;
}

// An address may have been edited, or be that of another front, so each field is checked.
function stateIn(address) {
  const fields = new URLSearchParams(address.slice(1));
  if (fields.size === 0) return OPENING;
  const number = (name) => numbersIn(fields.get(name) || "?")[0] ?? null;
  const position = (name, items) => ((number(name) ?? 0) - 1 in items ? number(name) - 1 : null);

  const axes = ["across", "up"].map((name) => position(name, objectives));
  const limits = objectives.map((_, k) => number(`limit${k + 1}`));
  const picked = rowsWithin(limits).find((row) => content.rows[row] === number(kind)) ?? null;
  const vehicles = content.plans?.[picked ?? rowByLimits(limits)] ?? [];
  const areAxes = !axes.includes(null) && axes[0] !== axes[1];
  return { axes: areAxes ? axes : OPENING.axes, limits, picked, vehicle: position("vehicle", vehicles) };
}

function storeAddress() {
  const isInNotebook = location.protocol === "about:";
  if (!isInNotebook) history.replaceState(null, "", addressOf(state));
}

// Browsers refuse an address that changes many times a second, so a drag stores it at its end.
function change(changes, { isDragging = false } = {}) {
  state = { ...state, ...changes };
  pointedAt = null;
  draw();
  if (!isDragging) storeAddress();
}

function pick(row) {
  change({ picked: row, vehicle: row === chosenRow() ? state.vehicle : null });
}

function setLimit(k, limit, how) {
  const limits = state.limits.map((own, j) => (j === k ? limit : own));
  change({ limits, picked: null, vehicle: null }, how);
}

// The row beside the chosen one, to the left (-1) or the right (1) on the chart
function neighbour(way) {
  const [across] = state.axes;
  const rows = rowsWithin(state.limits).sort((a, b) => F[a][across] - F[b][across]);
  return rows[rows.indexOf(chosenRow()) + way];
}

function step(way) {
  if (neighbour(way) !== undefined) pick(neighbour(way));
}
