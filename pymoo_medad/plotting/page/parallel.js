// Parallel coordinates: an axis for each objective, a line for each row, and a handle for each limit.

const AXIS_GAP = 52;
const AXIS_MARGIN = { side: 16, top: 30, bottom: 14 };
const HANDLE_REACH = 22;
const hasParallel = F.length > 1 && objectives.length > 3;

const axisHeight = (k) => AXIS_MARGIN.top + AXIS_GAP * k;

// Past the highest value there is room for the handle of an axis that has no limit.
function parallelScale(k) {
  const left = AXIS_MARGIN.side;
  const idle = $("parallel").clientWidth - AXIS_MARGIN.side;
  const right = idle - AXIS_MARGIN.side;
  const span = highs[k] - lows[k] || 1;
  const pixel = (value) => clamp(left + ((right - left) * (value - lows[k])) / span, left, right);
  const handle = state.limits[k] === null ? idle : pixel(state.limits[k]);
  return { left, right, handle, pixel, value: (x) => lows[k] + (span * (x - left)) / (right - left) };
}

function drawParallel() {
  $("parallel").style.height = `${axisHeight(objectives.length - 1) + AXIS_MARGIN.bottom}px`;
  sizeOf($("parallel"));
  const scales = objectives.map((_, k) => parallelScale(k));
  const through = (f) => pathThrough(scales.map(({ pixel }, k) => ({ x: pixel(f[k]), y: axisHeight(k) })));
  const lineOf = (row) => through(F[row]);
  const within = new Set(rowsWithin(state.limits));
  const opacity = clamp(30 / within.size, 0.06, 0.8);
  const axis = ({ left, right, handle }, k) => {
    const y = axisHeight(k);
    const range = `${valueText(lows[k], k)} to ${valueText(highs[k], k)}`;
    return [
      shape("line", { class: "axis", x1: left, x2: right, y1: y, y2: y }),
      shape("text", { class: "label first", x: left, y: y - 18 }, `\u2068${objectives[k].label}\u2069: ${range}`),
      shape("rect", { class: "handle", x: handle - 5, y: y - 10, width: 10, height: 20, rx: 3 }),
    ];
  };
  $("parallel").replaceChildren(
    shape("path", { class: "outside", d: allRows.filter((row) => !within.has(row)).map(lineOf).join("") }),
    ...[...within].map((row) => shape("path", { class: "inside", "stroke-opacity": opacity, d: lineOf(row) })),
    ...(within.size > 0 ? [shape("path", { class: "chosen", d: lineOf(chosenRow()) })] : []),
    ...(content.checked ? [shape("path", { class: "checked", d: through(content.checked) })] : []),
    ...scales.flatMap(axis),
  );
}

function limitAt(k, x) {
  const { left, right, value } = parallelScale(k);
  if (x > right) return null;
  const size = roundStep(k, SLIDER_STEPS) / objectives[k].scale;
  return tidy(size * roundUp(value(Math.max(x, left)) / size));
}

function lineAt({ x, y }) {
  const position = clamp((y - AXIS_MARGIN.top) / AXIS_GAP, 0, objectives.length - 1);
  const k = Math.min(Math.floor(position), objectives.length - 2);
  const [above, below] = [parallelScale(k), parallelScale(k + 1)];
  const crossing = (row) => (k + 1 - position) * above.pixel(F[row][k]) + (position - k) * below.pixel(F[row][k + 1]);
  return withLeast(rowsWithin(state.limits), (row) => Math.abs(crossing(row) - x));
}

function listenToParallel() {
  const picture = $("parallel");
  let held = -1; // the axis whose handle is being dragged
  picture.onpointerdown = (event) => {
    const { x, y } = pointIn(picture, event);
    held = objectives.findIndex((_, k) => Math.hypot(parallelScale(k).handle - x, axisHeight(k) - y) < HANDLE_REACH);
    picture.setPointerCapture(event.pointerId);
  };
  picture.onpointermove = (event) => {
    if (held >= 0) setLimit(held, limitAt(held, pointIn(picture, event).x), { isDragging: true });
  };
  picture.onpointerup = (event) => {
    const row = held < 0 ? lineAt(pointIn(picture, event)) : undefined;
    if (row !== undefined && event.button === 0) pick(row);
  };
  picture.onlostpointercapture = () => {
    held = -1;
    storeAddress();
  };
}
