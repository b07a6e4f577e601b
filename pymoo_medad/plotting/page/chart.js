// The chart of the front: a dot for each row.

const MARGIN = { right: 14, top: 30, bottom: 46 };
const REACH = 40; // pixels from a dot, within which a pointer means it
const MANY_DOTS = 300;
const LEADERS = [14, 28, 48]; // pixels from a dot to its label
const PIXELS_PER_TICK = [85, 50];
let dots = []; // those within the limits, each with its row

const axisTitle = (k) =>
  objectives[k].unit && !isTime(k) ? `${objectives[k].label} (${objectives[k].unit})` : objectives[k].label;

// From an objective's values to pixels, with a little room at both ends
function scaleOf(k, from, to) {
  const [first, last] = shownRange(k);
  const room = 0.06 * (last - first || Math.abs(last) || 1);
  const [low, high] = [first - room, last + room];
  return { low, high, pixel: (value) => from + ((to - from) * (value - low)) / (high - low) };
}

function ticksOf(k, count) {
  const { scale } = objectives[k];
  const { low, high } = scaleOf(k, 0, 1);
  const size = roundStep(k, count, shownRange(k));
  const first = Math.ceil((low * scale) / size);
  const length = Math.floor((high * scale) / size) - first + 1;
  const amounts = Array.from({ length }, (_, n) => tidy((first + n) * size));
  const textOf = isTime(k) ? durationText : numberText;
  return amounts.map((amount) => ({ value: amount / scale, text: textOf(amount) }));
}

// The names of the front's ends and of its balanced row, by row
function landmarks() {
  const titles = new Map();
  const add = (row, title) => titles.set(row, [...(titles.get(row) ?? []), title]);
  state.axes.forEach((k) => add(endRows[k], objectives[k].best));
  add(balancedRow, "balanced");
  return [...titles].map(([row, own]) => [row, capitalised(own.join(", "))]);
}

function landmarkLabels(pointOf, frame) {
  const onDots = allRows.map((row) => boxAround(pointOf(row), 10));
  const onLabels = [];
  return landmarks().flatMap(([row, text]) => {
    const point = pointOf(row);
    const box =
      takeBox(text, point, LEADERS, frame, [...onLabels, ...onDots]) ??
      takeBox(text, point, LEADERS, frame, [...onLabels]);
    if (!box) return [];
    onLabels.push(box);
    const x2 = clamp(point.x, box.x - box.width / 2, box.x + box.width / 2);
    const y2 = clamp(point.y, box.y - box.height / 2, box.y + box.height / 2);
    return [shape("line", { class: "leader", x1: point.x, y1: point.y, x2, y2 }), labelIn(box, text)];
  });
}

// A diamond for the plan that was checked, with its label on the side that has room
function checkedMark({ x, y }, middle) {
  const isLeft = x < middle.x;
  return [
    shape("path", { id: "checked", d: `M${x} ${y - 9}l9 9l-9 9l-9 -9z` }),
    shape("text", { class: isLeft ? "first" : "end", x: x + (isLeft ? 14 : -14), y }, "Checked plan"),
  ];
}

function drawChart() {
  const { width, height } = sizeOf($("front"));
  const [across, up] = state.axes;
  const [top, bottom, right] = [MARGIN.top, height - MARGIN.bottom, width - MARGIN.right];
  const upTicks = ticksOf(up, (bottom - top) / PIXELS_PER_TICK[1]);
  const left = 10 + most([20, ...upTicks.map(({ text }) => ruler.measureText(text).width)]);
  const acrossTicks = ticksOf(across, (right - left) / PIXELS_PER_TICK[0]);
  const xOf = scaleOf(across, left, right).pixel;
  const yOf = scaleOf(up, bottom, top).pixel;
  const pointOf = (row) => ({ x: xOf(F[row][across]), y: yOf(F[row][up]) });

  const upright = (looks, x) => shape("line", { class: looks, x1: x, x2: x, y1: top, y2: bottom });
  const level = (looks, y) => shape("line", { class: looks, x1: left, x2: right, y1: y, y2: y });
  const text = (looks, x, y, words) => shape("text", { class: looks, x, y }, words);
  const axes = [
    ...acrossTicks.map(({ value }) => upright("grid", xOf(value))),
    ...acrossTicks.map((tick) => text("faint", xOf(tick.value), bottom + 12, tick.text)),
    ...upTicks.map(({ value }) => level("grid", yOf(value))),
    ...upTicks.map((tick) => text("faint end", left - 6, yOf(tick.value), tick.text)),
    text("across", (left + right) / 2, height - 12, axisTitle(across)),
    text("up", ruler.measureText(axisTitle(up)).width / 2 + 2, 12, axisTitle(up)),
  ];
  const limits = [
    state.limits[across] !== null && upright("limit", clamp(xOf(state.limits[across]), left, right)),
    state.limits[up] !== null && level("limit", clamp(yOf(state.limits[up]), top, bottom)),
  ];

  const within = new Set(rowsWithin(state.limits));
  const radius = F.length > MANY_DOTS ? 2.5 : 4.5;
  const circle = (row, attributes) => shape("circle", { cx: pointOf(row).x, cy: pointOf(row).y, ...attributes });
  const dot = (row) => circle(row, { class: "dot", r: radius, "data-row": content.rows[row] });
  dots = [...within].map((row) => ({ row, ...pointOf(row) }));
  const middle = { x: (left + width) / 2, y: (top + bottom) / 2 };
  $("front").replaceChildren(
    ...axes,
    ...limits.filter(Boolean),
    ...landmarkLabels(pointOf, boxAround(middle, width - left, bottom - top + 10)),
    ...allRows.filter((row) => !within.has(row)).map((row) => circle(row, { class: "beyond", r: 2 })),
    ...[...within].map(dot),
    ...(within.size > 0 ? [circle(chosenRow(), { id: "ring", r: 9 })] : []),
    ...(content.checked ? checkedMark({ x: xOf(content.checked[across]), y: yOf(content.checked[up]) }, middle) : []),
  );
}

function drawPointer() {
  $("pointer")?.remove();
  const dot = dots.find(({ row }) => row === pointedAt);
  if (dot) $("front").append(shape("circle", { id: "pointer", cx: dot.x, cy: dot.y, r: 8 }));
}

function rowAt(event) {
  const point = pointIn($("front"), event);
  const distance = ({ x, y }) => Math.hypot(x - point.x, y - point.y);
  const nearest = withLeast(dots, distance);
  return nearest && distance(nearest) <= REACH ? nearest.row : null;
}

function preview(row) {
  $("front").classList.toggle("is-pointing", row !== null);
  const other = row === chosenRow() ? null : row;
  if (other === pointedAt) return;
  pointedAt = other;
  drawPointer();
  drawShown();
}

function listenToChart() {
  const front = $("front");
  let pressed = null; // a click's own position is rounded to whole pixels
  front.onpointerdown = (event) => (pressed = rowAt(event));
  front.onpointermove = (event) => event.pointerType === "mouse" && preview(rowAt(event));
  front.onpointerleave = () => preview(null);
  front.onclick = () => pressed !== null && pick(pressed);
}
