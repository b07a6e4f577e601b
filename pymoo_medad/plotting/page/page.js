// Drawing the whole page from the state, and starting it.

const drawControls = addControls();
const mapDrawings = content.maps.map(addMap);
const hasChart = F.length > 1 && objectives.length > 1;
const hasLimits = () => state.limits.some((limit) => limit !== null);

// A name of the user's own keeps its letter case, and its direction.
function inSentence(k) {
  const { name, label } = objectives[k];
  return label === name ? `\u2068${name}\u2069` : label[0].toLowerCase() + label.slice(1);
}

function reasonFor(row) {
  if (row === pointedAt) return "This is only a preview. Click to choose it.";
  if (row === content.picked && row === state.picked) return `Chosen because ${content.reason}.`;
  if (row === state.picked) return "Picked by hand. Changing a limit chooses anew.";
  if (F.length === 1) return `It is the one best ${kind}.`;
  const within = hasLimits() ? " within the limits" : "";
  const free = onlyFree(state.limits);
  if (free !== null) return `Chosen because it is the best in ${inSentence(free)}${within}.`;
  return `Chosen because it is the balanced one: no other${within} is as near to the best in every way.`;
}

function whyNone() {
  const limited = [...objectives.keys()].filter((k) => state.limits[k] !== null);
  const bests = limited.map((k) => `The ${inSentence(k)} can be as low as ${valueText(lows[k], k)}.`);
  return [...bests, limited.length > 1 ? `No ${kind} is that good in all of them.` : ""].join(" ");
}

const figure = (text) => element("span", { className: "figure" }, text);

function differenceCell(difference, k) {
  if (difference === 0) return element("td", {}, "the same");
  const amount = figure(valueText(Math.abs(difference), k, Math.round));
  return element("td", {}, difference > 0 ? "costs " : "saves ", amount);
}

// The row's own figures, and what it costs and saves against each end of the front
function drawCosts(row) {
  const heading = (text) => element("th", {}, isolated(text));
  const against = (end, k) => {
    const cells = F[row].map((value, j) => differenceCell(value - F[end][j], j));
    return element("tr", {}, heading(`Against \u201c${objectives[k].best}\u201d`), ...cells);
  };
  const headings = ["", ...objectives.map(({ label }) => label)].map(heading);
  const cells = F[row].map((value, k) => element("td", {}, figure(valueText(value, k))));
  const own = element("tr", { className: "own" }, heading(`This ${kind}`), ...cells);
  $("costs").replaceChildren(
    element("thead", {}, element("tr", {}, ...headings)),
    element("tbody", {}, own, ...(hasChart ? endRows.map(against) : [])),
  );
}

function drawShown() {
  const row = pointedAt ?? chosenRow();
  $("shown").hidden = row === null;
  if (row === null) {
    $("title").textContent = `No ${kind} is within the limits`;
    $("reason").textContent = whyNone();
    return;
  }
  $("title").textContent = `${pointedAt === null ? capitalised(kind) : `Preview of ${kind}`} ${content.rows[row]}`;
  $("reason").textContent = reasonFor(row);
  drawCosts(row);
  const scene = view.draw(row, pointedAt === null ? state.vehicle : null);
  mapDrawings.forEach((drawMap) => drawMap(scene));
}

function draw() {
  const count = rowsWithin(state.limits).length;
  $("count").textContent = count
    ? `${numberText(count)} of ${counted(F.length, kind)} ${count === 1 ? "is" : "are"} within the limits.`
    : `No ${kind} is within the limits.`;
  $("previous").ariaDisabled = neighbour(-1) === undefined;
  $("next").ariaDisabled = neighbour(1) === undefined;
  drawControls();
  if (hasChart) drawChart();
  if (hasParallel) drawParallel();
  drawShown();
}

function download(suffix) {
  change({}); // ends any preview, so that the file is what the page shows
  const row = chosenRow();
  const parts = [content.stem, kind, content.rows[row], ...(state.vehicle === null ? [] : ["vehicle", state.vehicle + 1])];
  const name = `${parts.filter((part) => part !== "").join("-")}.${suffix}`;
  const href = URL.createObjectURL(new Blob([view[suffix](row, state.vehicle)], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function onKey(event) {
  const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const isTaken = event.altKey || event.metaKey || event.ctrlKey || event.target.matches("input, select");
  if (!way || isTaken) return;
  event.preventDefault();
  step(way);
}

function followAddress() {
  state = stateIn(location.hash);
  pointedAt = null;
  draw();
}

for (const id of ["chart", "previous", "next"]) $(id).hidden = !hasChart;
$("lines").hidden = !hasParallel;
$("gpx").hidden = !content.gpx;
$("notes").textContent = content.notes.join(" ");
$("previous").onclick = () => step(-1);
$("next").onclick = () => step(1);
$("csv").onclick = () => download("csv");
$("gpx").onclick = () => download("gpx");
listenToChart();
listenToParallel();
addEventListener("keydown", onKey);
addEventListener("hashchange", followAddress);
addEventListener("pageshow", followAddress); // after Back, a browser may refill the controls
addEventListener("resize", draw);
followAddress();
