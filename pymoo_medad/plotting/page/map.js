// A map of the places and of some routes. It zooms by its buttons alone, so that swiping scrolls.
//
// A scene has `lines`, each with its `legs` and `looks` and perhaps `hasArrows` or a `badge`; `stops`,
// each with its `place` and `looks`; and the `depots`. Looks are attributes of a shape.

const MAP_MARGIN = 26;
const MOST_LABELS = 60; // with more stops in view, zooming in shows their names
const MOST_ZOOM = 4096;
const ARROW = 6;

const pathThrough = (points) => `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
const midpoint = (a, b) => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
const lengthOf = ([a, b]) => Math.hypot(b.x - a.x, b.y - a.y);

function arrowOn([a, b]) {
  const tip = midpoint(a, b);
  const back = Math.atan2(a.y - b.y, a.x - b.x);
  const barb = (turn) => ({ x: tip.x + ARROW * Math.cos(back + turn), y: tip.y + ARROW * Math.sin(back + turn) });
  return pathThrough([barb(-0.6), tip, barb(0.6)]);
}

// From places or positions to pixels. At a zoom of 1 the scene's places fill the picture.
function projection(map, places, { width, height }, { zoom, shift }) {
  const xs = places.map((place) => map.x[place]);
  const ys = places.map((place) => map.y[place] * map.stretch);
  const centre = midpoint({ x: least(xs), y: least(ys) }, { x: most(xs), y: most(ys) });
  const fitting = (values, pixels) => (pixels - 2 * MAP_MARGIN) / (most(values) - least(values));
  const fit = Math.min(fitting(xs, width), fitting(ys, height));
  const scale = Number.isFinite(fit) ? fit : 1;
  const pixelOf = ([x, y]) => ({
    x: width / 2 + zoom * (shift.x + scale * (x - centre.x)),
    y: height / 2 + zoom * (shift.y - scale * (y * map.stretch - centre.y)),
  });
  return (place) => pixelOf(Array.isArray(place) ? place : [map.x[place], map.y[place]]);
}

const pixelsOf = ({ legs, profile }, pointOf) => legs.map((leg) => (roadOf(leg, profile) ?? leg).map(pointOf));
const middleOf = (points) => points.slice((points.length >> 1) - 1, (points.length >> 1) + 1);

function lineShapes(line, pointOf) {
  const { looks, hasArrows } = line;
  const segments = pixelsOf(line, pointOf);
  const roomy = hasArrows ? segments.filter((own) => lengthOf([own[0], own.at(-1)]) > 4 * ARROW) : [];
  return [
    shape("path", { ...looks, d: segments.map(pathThrough).join("") }),
    ...roomy.map((segment) => shape("path", { ...looks, "data-arrow": "", d: arrowOn(middleOf(segment)) })),
  ];
}

// A route's number stands on a free leg, as far from the start as it can.
function badgeShapes(line, pointOf, start, taken) {
  const { looks, badge } = line;
  if (!badge) return [];
  const boxes = pixelsOf(line, pointOf).map((points) => boxAround(midpoint(...middleOf(points)), 20));
  const free = boxes.filter((box) => !taken.some((other) => overlap(box, other)));
  const box = withLeast(free.length > 0 ? free : boxes, (own) => -lengthOf([own, start]));
  taken.push(box);
  const parts = [shape("circle", { cx: box.x, cy: box.y, r: 10 }), shape("text", { x: box.x, y: box.y }, badge.text)];
  return [Object.assign(shape("g", { class: "badge", style: looks.style }, ...parts), { onclick: badge.onclick })];
}

function sceneShapes({ lines, stops, depots }, pointOf, { width, height }) {
  const frame = boxAround({ x: width / 2, y: height / 2 }, width, height);
  const located = stops.map((stop) => ({ ...stop, label: names[stop.place], ...pointOf(stop.place) }));
  const inView = located.filter((stop) => holds(frame, boxAround(stop, 0)));
  const isCrowded = inView.length > MOST_LABELS;
  const origins = depots.map((place) => ({ ...pointOf(place), label: names[place], looks: {} }));
  const taken = [...origins.map((origin) => boxAround(origin, 16)), ...(isCrowded ? [] : inView.map((stop) => boxAround(stop, 7)))];
  const badges = lines.flatMap((line) => badgeShapes(line, pointOf, origins[0], taken));

  const labelOf = (stop) => {
    const box = takeBox(stop.label, stop, [4, 9], frame, taken);
    return box ? [labelIn(box, stop.label, stop.looks.class === "left-out" ? "faint" : "")] : [];
  };
  const named = [...origins, ...(isCrowded ? [] : inView)];
  const r = inView.length > 500 ? 1.5 : 3.5;
  const dot = ({ x, y, looks, label }) => shape("circle", { ...looks, cx: x, cy: y, r }, shape("title", {}, label));
  return [
    ...(content.roads ? [shape("path", { class: "roads", d: stretches.map((own) => pathThrough(own.map(pointOf))).join("") })] : []),
    ...lines.flatMap((line) => lineShapes(line, pointOf)),
    ...inView.map(dot),
    ...origins.map(({ x, y }) => shape("rect", { class: "depot", x: x - 6, y: y - 6, width: 12, height: 12 })),
    ...badges,
    ...named.flatMap(labelOf),
  ];
}

// Returns how to draw a scene on it.
function addMap(map) {
  const WHOLE = { zoom: 1, shift: { x: 0, y: 0 } };
  const picture = shape("svg", { role: "img", "aria-label": "Map" });
  let camera = WHOLE;
  let scene = null;

  function look(changes) {
    camera = changes.zoom <= 1 ? WHOLE : { ...camera, ...changes };
    const size = sizeOf(picture);
    const places = [...scene.depots, ...scene.stops.map(({ place }) => place)];
    picture.classList.toggle("is-zoomed", camera.zoom > 1);
    picture.replaceChildren(...sceneShapes(scene, projection(map, places, size, camera), size));
  }

  const zoomed = (factor) => Math.min(factor * camera.zoom, MOST_ZOOM);
  const shifted = (x, y) => ({ x: camera.shift.x + x / camera.zoom, y: camera.shift.y + y / camera.zoom });
  let grip = null;
  picture.onpointerdown = (event) => (grip = event);
  picture.onpointermove = (event) => {
    if (!grip || event.buttons === 0 || camera.zoom === 1) return;
    picture.setPointerCapture(event.pointerId);
    look({ shift: shifted(event.clientX - grip.clientX, event.clientY - grip.clientY) });
    grip = event;
  };
  picture.onpointerup = () => (grip = null);
  picture.ondblclick = (event) => {
    const { x, y } = pointIn(picture, event);
    look({ zoom: zoomed(2), shift: shifted(picture.clientWidth / 2 - x, picture.clientHeight / 2 - y) });
  };

  const button = (text, ariaLabel, factor) =>
    element("button", { ariaLabel, onclick: () => look({ zoom: zoomed(factor) }) }, text);
  const buttons = [button("+", "Zoom in", 2), button("\u2212", "Zoom out", 1 / 2), button("Fit", "Fit the map", 0)];
  const caption = element("figcaption", {}, element("span", {}, isolated(map.title)), ...buttons);
  $("maps").append(element("figure", { className: "map" }, caption, picture));

  return (next) => {
    const isRefitted = next.stops.length !== scene?.stops.length || next.vehicle !== scene.vehicle;
    scene = next;
    look(isRefitted ? WHOLE : {});
  };
}
