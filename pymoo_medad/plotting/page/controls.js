// The limits and the menus of the axes. Each is made once, and returns how to draw it from the state.

const SLIDER_STEPS = 200;
const SIDEWAYS = 8; // pixels, from which a finger drags a slider

// Tells whether a finger lies on a node without having moved sideways, as it does to scroll.
function watchForScrolling(node) {
  let start = null;
  const moved = ({ touches: [finger] }) => {
    const across = Math.abs(finger.clientX - start?.clientX);
    if (across > Math.max(SIDEWAYS, Math.abs(finger.clientY - start?.clientY))) start = null;
  };
  const passive = { passive: true };
  node.addEventListener("touchstart", ({ touches }) => (start = touches[0]), passive);
  node.addEventListener("touchmove", moved, passive);
  for (const end of ["touchend", "touchcancel"]) node.addEventListener(end, () => (start = null));
  return () => start !== null;
}

// Its steps are round figures. The first admits the best row, and the last is no limit.
function limitSlider(k) {
  const size = roundStep(k, SLIDER_STEPS) / objectives[k].scale;
  const first = roundUp(lows[k] / size);
  const max = roundUp(highs[k] / size) - first + 1;
  const ariaLabel = `${objectives[k].label} at most`;
  const slider = element("input", { type: "range", min: 0, max, ariaLabel, autocomplete: "off" });
  const isScrolling = watchForScrolling(slider);
  const drawSlider = () => {
    const limit = state.limits[k];
    slider.value = limit === null ? max : Math.min(Math.round(limit / size) - first, max - 1);
    slider.ariaValueText = limit === null ? "no limit" : limitText(limit, k);
  };
  slider.oninput = () => {
    if (isScrolling()) return drawSlider();
    const position = slider.valueAsNumber;
    setLimit(k, position === max ? null : tidy((first + position) * size), { isDragging: true });
  };
  slider.onchange = storeAddress;
  return [slider, drawSlider];
}

// A limit holds while it is typed, so that leaving the box changes nothing unseen.
function limitBox(k, complaint) {
  const box = element("input", { id: `limit${k + 1}`, placeholder: "no limit", autocomplete: "off" });
  const drawBox = () => (box.value = state.limits[k] === null ? "" : limitText(state.limits[k], k));
  let isTyping = false;
  let before = null;
  box.oninput = () => {
    if (!isTyping) before = state.limits[k];
    isTyping = true;
    const limit = limitIn(box.value, k);
    if (limit !== undefined) setLimit(k, limit);
  };
  box.onchange = () => {
    const isRead = limitIn(box.value, k) !== undefined;
    isTyping = false;
    if (!isRead) setLimit(k, before);
    complaint.textContent = isRead ? "" : `Type a figure such as ${valueText(highs[k], k)}.`;
    drawBox();
  };
  box.onblur = () => isTyping && box.onchange();
  return [box, () => isTyping || drawBox()];
}

function addLimit({ name, label, meaning }, k) {
  const complaint = element("span", { className: "hint alert", role: "alert" });
  const [box, drawBox] = limitBox(k, complaint);
  const [slider, drawSlider] = limitSlider(k);
  const hint = element("span", { className: "hint" }, ...(meaning ? [isolated(name), `: ${meaning}`] : []));
  const caption = element("label", { htmlFor: box.id }, isolated(label), " at most", hint);
  $("limits").append(element("div", { className: "limit-control" }, caption, box, slider, complaint));
  return () => {
    drawBox();
    drawSlider();
  };
}

// Taking the other axis's objective swaps the two, so that none is plotted against itself.
function addAxisMenu(caption, side) {
  const options = objectives.map(({ label }) => element("option", {}, label));
  const menu = element("select", { autocomplete: "off" }, ...options);
  menu.onchange = () => {
    const axes = [...state.axes];
    if (axes.includes(menu.selectedIndex)) axes.reverse();
    axes[side] = menu.selectedIndex;
    change({ axes });
  };
  $("axes").append(element("label", {}, `${caption} `, menu));
  return () => (menu.selectedIndex = state.axes[side]);
}

function addControls() {
  const menus = objectives.length > 2 ? ["Across", "Up"].map(addAxisMenu) : [];
  const drawings = [...menus, ...objectives.map(addLimit)];
  return () => drawings.forEach((drawControl) => drawControl());
}
