// The roads that legs follow. roads.py says how they are packed.

function pointsOfStretch(steps) {
  let [x, y] = [0, 0];
  const points = [];
  for (let k = 0; k < steps.length; k += 2) points.push([(x += steps[k]), (y += steps[k + 1])]);
  return points.map((point) => point.map((own) => own / content.roads.perDegree));
}

const stretches = content.roads?.stretches.map(pointsOfStretch) ?? [];

// Longitudes and latitudes, or undefined without roads
function roadOf([source, target], profile = content.profile) {
  const numbers = content.roads?.legs[`${profile} ${source} ${target}`];
  return numbers?.flatMap((k, rank) => (k < 0 ? [...stretches[~k]].reverse() : stretches[k]).slice(rank > 0));
}

function gpxTrack(start, path, profile) {
  const points = legsOf(path).flatMap((leg, rank) => roadOf(leg, profile).slice(rank > 0));
  const lines = points.map(([lon, lat]) => `   <trkpt lat="${lat.toFixed(5)}" lon="${lon.toFixed(5)}"/>\n`);
  return `${start.replace("<rte>", "<trk>")}  <trkseg>\n${lines.join("")}  </trkseg>\n </trk>\n`;
}
