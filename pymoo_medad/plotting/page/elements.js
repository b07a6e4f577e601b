// The page's data, and making elements. Names only ever become text nodes.

const $ = (id) => document.getElementById(id);
const content = JSON.parse($("content").textContent);
const { F, kind, names, objectives } = content;

const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const legsOf = (path) => path.slice(1).map((place, k) => [path[k], place]);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;

// Of equals, the first
function withLeast(items, scoreOf) {
  const scores = items.map(scoreOf);
  return items[scores.indexOf(least(scores))];
}

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Isolated, so that a name that runs from right to left does not reorder its neighbours.
const isolated = (text) => element("bdi", {}, text);

// Gives a picture one unit for each pixel.
function sizeOf(picture) {
  const { width, height } = picture.getBoundingClientRect();
  picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return { width, height };
}

function pointIn(picture, event) {
  const { left, top } = picture.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

function csvText(lines) {
  const text = lines.map((line) => `${line}\n`).join("");
  return /^[\0-\x7f]*$/.test(text) ? text : `\ufeff${text}`;
}

// Each route is the text that starts it, and its path.
function gpxText(routes) {
  const { start, points, routeEnd, end } = content.gpx;
  const routeText = ([opening, path]) => opening + path.map((place) => points[place]).join("");
  const tracks = content.roads ? routes.map((route) => gpxTrack(...route)) : [];
  return [start, ...routes.map((route) => routeText(route) + routeEnd), ...tracks, end].join("");
}
