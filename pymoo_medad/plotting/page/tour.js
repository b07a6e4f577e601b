// Showing one tour. page.js calls `view`.

const unpack = (text, Kind) => new Kind(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const paths = unpack(content.paths, Uint16Array);
const edgeNumbers = new Map(Array.from(unpack(content.edges, Uint32Array), (edge, k) => [edge, k]));
const legCosts = content.legCosts.map((text) => unpack(text, Float64Array));
const MOST_ARROWS = 200;

const pathOf = (tour) => Array.from(paths.subarray(content.pathEnds[tour - 1] ?? 0, content.pathEnds[tour]));
const edgeOf = (s, t) => s * names.length + t;
const keyOf = ([s, t]) => (content.symmetric && t < s ? edgeOf(t, s) : edgeOf(s, t));

function missingFrom(others, legs) {
  const known = new Set(others.map(keyOf));
  return legs.filter((leg) => !known.has(keyOf(leg)));
}

function sceneOf(path, chosenPath) {
  const [legs, chosenLegs] = [legsOf(path), legsOf(chosenPath)];
  const lines = [
    { legs: missingFrom(legs, chosenLegs), looks: { class: "route gone" } },
    { legs, looks: { class: "route" }, hasArrows: legs.length <= MOST_ARROWS },
    { legs: missingFrom(chosenLegs, legs), looks: { class: "route new" } },
  ];
  const others = [...names.keys()].filter((place) => place !== path[0]);
  const stops = others.map((place) => ({ place, looks: { class: "place" } }));
  return { lines, stops, depots: [path[0]] };
}

const view = {
  // Returns the scene for the maps.
  draw(tour) {
    const path = pathOf(tour);
    const items = path.map((place) => element("li", {}, isolated(names[place])));
    $("stops").replaceChildren(element("ol", {}, ...items));
    $("key").textContent = "A square marks the start. In a preview, thick legs are new, and dotted ones have gone.";
    return sceneOf(path, pathOf(chosenRow()));
  },

  csv(tour) {
    const path = pathOf(tour);
    const totals = legCosts.map(() => 0);
    const rows = path.map((place, k) => {
      const legs = legCosts.map((costs) => (k ? costs[edgeNumbers.get(edgeOf(path[k - 1], place))] : 0));
      return [k + 1, content.csv.names[place], ...legs.flatMap((leg, j) => [leg, (totals[j] += leg)].map(tidy))];
    });
    return csvText([content.csv.header, ...rows].map((cells) => cells.join(",")));
  },

  gpx: (tour) => gpxText([[content.gpx.routeStart, pathOf(tour)]]),
};
