// Showing one plan, or one of its vehicles. page.js calls `view`.

const { timeline, colours } = content;
const BARS = ["window", "driving", "waiting", "service", ...(timeline?.hasBreaks ? ["break"] : []), "late"];

// Each with the number of its vehicle. Null stands for all vehicles.
function journeysOf(plan, vehicle = null) {
  const nUsed = content.vehicles.map(() => 0);
  const journeys = content.plans[plan].map((position, number) => {
    const own = content.journeys[position];
    const path = own.places.filter((place) => place !== null);
    return { ...own, ...content.vehicles[own.kind][nUsed[own.kind]++], path, number };
  });
  return vehicle === null ? journeys : [journeys[vehicle]];
}

function leftOutOf(plan) {
  const visited = new Set(journeysOf(plan).flatMap((journey) => journey.path));
  return content.stops.filter((stop) => !visited.has(stop));
}

const styleOf = (journey) => `--vehicle: ${colours[journey.number]}`;
const nameOf = (journey, k) => isolated(journey.captions[k] ?? names[journey.places[k]]);

function showAlone(vehicle) {
  change({ vehicle });
  $("vehicle").focus();
}

// The timeline

function percentOf(time) {
  const [begin, end] = timeline.span;
  return (100 * Math.max(time - begin, 0)) / (end - begin);
}

function bar(className, from, to) {
  const style = `left: ${percentOf(from)}%; width: ${percentOf(to) - percentOf(from)}%`;
  return element("div", { className, style });
}

function barsOf(journey, k) {
  const [arrival, start, departure] = journey.times[k];
  const windows = timeline.windows[journey.places[k]]?.spans ?? [];
  return [
    ...windows.map((span) => bar("window", ...span)),
    bar("driving", journey.times[k - 1][2], arrival),
    start > arrival && bar("waiting", arrival, start),
    bar(journey.places[k] === null ? "break" : "service", start, departure),
    journey.late[k] && bar("late", ...journey.late[k]),
  ].filter(Boolean);
}

function ticks() {
  const tick = ([time, text]) => element("div", { className: "tick", style: `left: ${percentOf(time)}%` }, text);
  return timeline.ticks.map(tick);
}

function callRow(journey, k) {
  const window = timeline.windows[journey.places[k]]?.text;
  const facts = k === 0 ? [] : [window && `window ${window}`, journey.remarks[k]].filter(Boolean);
  const className = journey.late[k] ? "hint alert" : "hint";
  return element(
    "div",
    { className: "call" },
    element("time", {}, journey.arrivals[k]),
    element("div", {}, nameOf(journey, k), element("span", { className }, facts.join(", "))),
    element("div", { className: "track" }, ...(k === 0 ? ticks() : barsOf(journey, k))),
  );
}

// The lists

function vehicleSection(journey, isAlone) {
  const onclick = () => showAlone(isAlone ? null : journey.number);
  const button = element("button", { onclick, title: isAlone ? "Show all" : "Show it alone" }, isolated(journey.title));
  const heading = element("h2", {}, element("b", { className: "printed" }, isolated(journey.title)), button, " ", journey.summary);
  const listed = () => element("ol", {}, ...journey.places.map((_, k) => element("li", {}, nameOf(journey, k))));
  const calls = timeline ? journey.places.map((_, k) => callRow(journey, k)) : [listed()];
  const clock = most((journey.arrivals ?? [""]).map((text) => text.length));
  const style = `${styleOf(journey)}; --clock: ${clock}ch`;
  return element("div", { className: "vehicle", style }, heading, ...calls);
}

function drawLeftOut(stops) {
  const count = element("b", { className: "alert" }, `${counted(stops.length, "stop")} left out: `);
  const listed = stops.flatMap((stop, k) => [k > 0 ? "; " : "", isolated(names[stop])]);
  $("skipped").replaceChildren(...(stops.length > 0 ? [element("p", {}, count, ...listed)] : []));
}

function drawVehicleMenu(plan, vehicle) {
  const titles = ["All vehicles", ...journeysOf(plan).map((journey) => journey.title)];
  const menu = $("vehicle");
  const isCurrent = menu.length === titles.length && titles.every((title, k) => menu[k].textContent === title);
  if (!isCurrent) menu.replaceChildren(...titles.map((title) => element("option", {}, title)));
  menu.selectedIndex = vehicle === null ? 0 : vehicle + 1;
  menu.hidden = titles.length <= 2;
  menu.onchange = () => showAlone(menu.selectedIndex === 0 ? null : menu.selectedIndex - 1);
}

function drawKey(hasLeftOut) {
  const entry = (...parts) => element("span", { className: "key-entry" }, ...parts);
  const swatch = (className) => element("span", { className: "swatch" }, element("span", { className }));
  $("key").replaceChildren(
    entry("\u25a1 depot"),
    entry("\u25cf stop"),
    hasLeftOut ? entry("\u25cb left out") : "",
    ...(timeline ? BARS : []).map((name) => entry(swatch(name), name)),
  );
}

// The map

function sceneOf(journeys, leftOut, vehicle) {
  const isAlone = journeys.length === 1;
  const line = (journey) => ({
    legs: legsOf(journey.path),
    profile: journey.profile,
    looks: { class: "route", style: styleOf(journey) },
    hasArrows: isAlone,
    badge: !isAlone && { text: journey.number + 1, onclick: () => showAlone(journey.number) },
  });
  const stopsOf = (journey) =>
    journey.path.map((place) => ({ place, looks: { class: "place", style: styleOf(journey) } }));
  const served = journeys.flatMap(stopsOf).filter(({ place }) => !content.depots.includes(place));
  const unserved = leftOut.map((place) => ({ place, looks: { class: "left-out" } }));
  return { lines: journeys.map(line), stops: [...served, ...unserved], depots: content.depots, vehicle };
}

const view = {
  // Returns the scene for the map.
  draw(plan, vehicle) {
    const journeys = journeysOf(plan, vehicle);
    const leftOut = leftOutOf(plan);
    drawLeftOut(leftOut);
    drawVehicleMenu(plan, vehicle);
    drawKey(leftOut.length > 0 && vehicle === null);
    $("stops").replaceChildren(...journeys.map((journey) => vehicleSection(journey, vehicle !== null)));
    return sceneOf(journeys, vehicle === null ? leftOut : [], vehicle);
  },

  csv(plan, vehicle) {
    const calls = journeysOf(plan, vehicle).flatMap((journey) => journey.csv.map((row) => `${journey.cell},${row}`));
    const leftOut = vehicle === null ? leftOutOf(plan).map((stop) => content.leftOutRows[stop]) : [];
    return csvText([content.csvHeader, ...calls, ...leftOut]);
  },

  gpx: (plan, vehicle) => gpxText(journeysOf(plan, vehicle).map((journey) => [journey.gpxTitle, journey.path, journey.profile])),
};
