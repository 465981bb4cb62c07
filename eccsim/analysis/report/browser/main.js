// The controls, and drawing the page again when one of them changes.

const MOST_LISTED = 500;

const freeSliders = () => (choice.tab === "heat-maps" ? [choice.across, choice.up] : []);
const listed = () => matching(freeSliders());
let waiting = false;

/** The many events of a dragged slider make one drawing a frame. */
function redraw(changes = {}) {
  Object.assign(choice, { page: 0 }, changes);
  document.body.ariaBusy = "true";
  if (waiting) return;
  waiting = true;
  requestAnimationFrame(async () => {
    waiting = false;
    await draw();
    document.body.ariaBusy = String(waiting);
  });
}

function rearrange(changes) {
  redraw(changes);
  showControls();
}

function draw() {
  const some = listed();
  const [chosen, styles] = [ticked(some), stylesOf(some)];
  for (const tab of byId("tabs").children) {
    tab.ariaSelected = String(tab.value === choice.tab);
    byId(tab.value).hidden = tab.value !== choice.tab;
  }
  document.body.className = choice.tab;
  const more = some.length > MOST_LISTED ? `; the first ${MOST_LISTED} are listed` : "";
  byId("count").textContent = `${chosen.length.toLocaleString("en")} of ${counted(curves.length, "curve")}${more}`;
  showLegend(some.slice(0, MOST_LISTED), styles);
  if (choice.tab === "curves") return drawCurves(chosen, styles);
  if (choice.tab === "heat-maps") return drawHeatMaps(chosen);
  return choice.tab === "table" ? drawTable(chosen, redraw) : drawDefinition();
}

/** Lines are kept while their curve is listed, and with them the keyboard's place. */
function showLegend(some, styles) {
  const lines = some.map((curve) => {
    const onchange = (event) => tick([curve], event.target.checked);
    curve.line ??= element("label", {}, element("input", { type: "checkbox", onchange }), "", curve.label);
    curve.line.firstChild.checked = !choice.unticked.has(curve);
    curve.line.childNodes[1].replaceWith(choice.tab === "curves" ? swatch(styles.get(curve)) : "");
    return curve.line;
  });
  const before = byId("legend").children;
  if (before.length !== lines.length || lines.some((line, index) => line !== before[index])) {
    byId("legend").replaceChildren(...lines);
  }
}

function tick(some, on) {
  for (const curve of some) choice.unticked[on ? "delete" : "add"](curve);
  redraw();
}

function showControls() {
  const has = (metric) => curves.some((curve) => curve.points[metric]?.some(known));
  const metrics = Object.entries(METRICS).filter(([metric]) => metric === choice.metric || has(metric));
  const options = [menu("metric", "Rate", metrics, choice.metric, (metric) => redraw({ metric }))];
  const mapped = choice.tab === "heat-maps" && sliders.length > 0;
  if (mapped) options.push(sideMenu("across", "up", "Across"), sideMenu("up", "across", "Up"));
  if (choice.tab === "curves") {
    const onchange = (event) => redraw({ intervals: event.target.checked });
    const box = element("input", { type: "checkbox", checked: choice.intervals, onchange });
    options.push(element("label", {}, box, " 95% intervals"));
  }
  byId("options").replaceChildren(...(mapped || choice.tab === "curves" ? options : []));

  const shown = [...(mapped ? axes : []), ...sliders].filter(({ name }) => !freeSliders().includes(name));
  const controls = shown.map((one) =>
    slider(one, choice.positions.get(one.name) ?? null, slidersByName.has(one.name), (position) => {
      choice.positions.set(one.name, position);
      redraw();
    }),
  );
  byId("sliders").replaceChildren(...controls);
}

/** Choosing what the other side has swaps the two. */
function sideMenu(side, other, title) {
  const options = [...sides.values()].map((one) => [one.name, one.title]);
  return menu(side, title, options, choice[side], (name) =>
    rearrange({ [side]: name, [other]: name === choice[other] ? choice[side] : choice[other] }),
  );
}

for (const tab of byId("tabs").children) tab.onclick = () => rearrange({ tab: tab.value });
byId("search").oninput = (event) => redraw({ search: event.target.value });
byId("all").onclick = () => tick(listed(), true);
byId("none").onclick = () => tick(listed(), false);
byId("save").onclick = () => saveTable(ticked(listed()));
window.onresize = () => redraw({ page: choice.page });
holdSliders();
chooseSides();
rearrange();
