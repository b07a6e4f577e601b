// Showing one plan, or one of its vehicles. page.js calls `view`.

const { timeline, colours } = content;
const BARS = ["window", "driving", "waiting", "service", "late"];

// Each with the number of its vehicle. Null stands for all vehicles.
function tripsOf(plan, vehicle = null) {
  const trips = content.plans[plan].map((trip, number) => ({ ...content.trips[trip], number }));
  return vehicle === null ? trips : [trips[vehicle]];
}

function leftOutOf(plan) {
  const visited = new Set(tripsOf(plan).flatMap((trip) => trip.path));
  return content.stops.filter((stop) => !visited.has(stop));
}

const styleOf = (trip) => `--vehicle: ${colours[trip.number]}`;
const titleOf = (trip) => `Vehicle ${trip.number + 1}`;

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

function barsOf(trip, k) {
  const [arrival, start, departure] = trip.times[k];
  const [opens, closes, window] = timeline.windows[trip.path[k]] ?? [];
  return [
    window && bar("window", opens, closes),
    bar("driving", trip.times[k - 1][2], arrival),
    start > arrival && bar("waiting", arrival, start),
    bar("service", start, departure),
    trip.late.includes(k) && bar("late", closes, start),
  ].filter(Boolean);
}

function ticks() {
  const tick = ([time, text]) => element("div", { className: "tick", style: `left: ${percentOf(time)}%` }, text);
  return timeline.ticks.map(tick);
}

function callRow(trip, k) {
  const place = trip.path[k];
  const window = timeline.windows[place]?.[2];
  const facts = k === 0 ? [] : [window && `window ${window}`, trip.remarks[k]].filter(Boolean);
  const className = trip.late.includes(k) ? "hint alert" : "hint";
  return element(
    "div",
    { className: "call" },
    element("time", {}, trip.arrivals[k]),
    element("div", {}, isolated(names[place]), element("span", { className }, facts.join(", "))),
    element("div", { className: "track" }, ...(k === 0 ? ticks() : barsOf(trip, k))),
  );
}

// The lists

function vehicleSection(trip, isAlone) {
  const onclick = () => showAlone(isAlone ? null : trip.number);
  const button = element("button", { onclick, title: isAlone ? "Show all" : "Show it alone" }, titleOf(trip));
  const heading = element("h2", {}, element("b", { className: "printed" }, titleOf(trip)), button, " ", trip.summary);
  const listed = () => element("ol", {}, ...trip.path.map((place) => element("li", {}, isolated(names[place]))));
  const calls = timeline ? trip.path.map((_, k) => callRow(trip, k)) : [listed()];
  const clock = most((trip.arrivals ?? [""]).map((text) => text.length));
  const style = `${styleOf(trip)}; --clock: ${clock}ch`;
  return element("div", { className: "vehicle", style }, heading, ...calls);
}

function drawLeftOut(stops) {
  const count = element("b", { className: "alert" }, `${counted(stops.length, "stop")} left out: `);
  const listed = stops.flatMap((stop, k) => [k > 0 ? "; " : "", isolated(names[stop])]);
  $("skipped").replaceChildren(...(stops.length > 0 ? [element("p", {}, count, ...listed)] : []));
}

function drawVehicleMenu(plan, vehicle) {
  const titles = ["All vehicles", ...tripsOf(plan).map(titleOf)];
  const menu = $("vehicle");
  if (menu.length !== titles.length) menu.replaceChildren(...titles.map((title) => element("option", {}, title)));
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

function sceneOf(trips, leftOut, vehicle) {
  const isAlone = trips.length === 1;
  const line = (trip) => ({
    legs: legsOf(trip.path),
    looks: { class: "route", style: styleOf(trip) },
    hasArrows: isAlone,
    badge: !isAlone && { text: trip.number + 1, onclick: () => showAlone(trip.number) },
  });
  const stopsOf = (trip) =>
    trip.path.map((place) => ({ place, looks: { class: "place", style: styleOf(trip) } }));
  const served = trips.flatMap(stopsOf).filter(({ place }) => place !== content.depot);
  const unserved = leftOut.map((place) => ({ place, looks: { class: "left-out" } }));
  return { lines: trips.map(line), stops: [...served, ...unserved], start: content.depot, vehicle };
}

const view = {
  // Returns the scene for the map.
  draw(plan, vehicle) {
    const trips = tripsOf(plan, vehicle);
    const leftOut = leftOutOf(plan);
    drawLeftOut(leftOut);
    drawVehicleMenu(plan, vehicle);
    drawKey(leftOut.length > 0 && vehicle === null);
    $("stops").replaceChildren(...trips.map((trip) => vehicleSection(trip, vehicle !== null)));
    return sceneOf(trips, vehicle === null ? leftOut : [], vehicle);
  },

  csv(plan, vehicle) {
    const calls = tripsOf(plan, vehicle).flatMap((trip) => trip.csv.map((row) => `${trip.number + 1},${row}`));
    const leftOut = vehicle === null ? leftOutOf(plan).map((stop) => content.leftOutRows[stop]) : [];
    return csvText([content.csvHeader, ...calls, ...leftOut]);
  },

  gpx: (plan, vehicle) => gpxText(tripsOf(plan, vehicle).map((trip) => [content.gpxTitles[trip.number], trip.path])),
};
