// Error rates over two parameters, or over one and the channel's axis.

const MOST_MAPS = 12;
const MOST_TICKS = 20;

const sides = new Map([...sliders, ...axes].map((side) => [side.name, side]));

/** Two numeric parameters of one family if there are such, and else one against the axis. */
function chooseSides() {
  const numeric = ({ values }) => values.length > 2 && typeof values[0] === "number";
  const [first, ...others] = [...sliders].sort((a, b) => numeric(b) - numeric(a) || b.values.length - a.values.length);
  const own = first ? curves.filter((curve) => first.name in curve.positions) : curves;
  const second = others.find((other) => numeric(other) && own.some((curve) => other.name in curve.positions));
  [choice.across, choice.up] = second ? [first.name, second.name] : [own[0].scale.name, first?.name];
  for (const axis of axes) choice.positions.set(axis.name, axis.values.length >> 1);
}

const hasSide = (curve, name) => name in curve.positions || name === curve.scale.name;

function drawHeatMaps(chosen) {
  const names = [choice.across, choice.up];
  const fitting = chosen.filter((curve) => names.every((name) => hasSide(curve, name)));
  const groups = groupsOf(fitting, (curve) => `${curve.store} ${mapTitle(curve, names)}`);
  const maps = groups.slice(0, MOST_MAPS).map((own) => ({ title: mapTitle(own[0], names), cells: cellsOf(own) }));
  const cells = maps.flatMap((map) => map.cells);
  const levels = cells.filter((cell) => cell.rate > 0).map((cell) => Math.log10(cell.rate));
  const range = [Math.min, Math.max].map((end) => levels.reduce((a, b) => end(a, b), levels[0] ?? 0));
  const ranked = names.every((name) => slidersByName.has(name));
  const notes = [
    !sliders.length && "A heat map needs a swept parameter: give one a list of values in the sweep file.",
    sliders.length && !groups.length && "None of the chosen curves is swept along both of these.",
    groups.length && !cells.length && "These curves have no such rate at this value of the axis.",
    groups.length > MOST_MAPS && `These are ${MOST_MAPS} of ${groups.length} maps; the sliders choose others.`,
    ranked && cells.length && "★ is the lowest rate, and a dot marks a cell whose interval overlaps the star's.",
    cells.some((cell) => cell.rate === 0) && "▽ has no errors.",
    cells.some((cell) => cell.rate > 0 && cell.doubtful) && "× has fewer errors than planned, or a flag.",
  ];
  byId("note").textContent = notes.filter(Boolean).join(" ");
  const figures = maps.filter((map) => map.cells.length).map((map) => mapFigure(map, range, ranked));
  return drawPanels(byId("heat-maps"), figures);
}

/** The curve's label, less the parameters that are sides of the map. */
function mapTitle(curve, names) {
  const parts = ["code", "decoder"].map((entry) => {
    const swept = Object.keys(curve.positions).filter((name) => name.startsWith(entry));
    if (!swept.some((name) => names.includes(name))) return curve.constants[entry];
    const rest = swept.filter((name) => !names.includes(name)).map((name) => {
      const { title, values } = slidersByName.get(name);
      return `${title}=${readable("", values[curve.positions[name]])}`;
    });
    return curve.families[entry] + (rest.length ? `(${rest.join(",")})` : "");
  });
  return [curve.constants.store, ...parts].filter(known).join(", ");
}

function cellsOf(own) {
  return own.flatMap((curve) =>
    curve.x.flatMap((x, index) => {
      const { name: axis, values } = curve.scale;
      const positions = { ...curve.positions, [axis]: values.indexOf(x) };
      const [rate, low, high] = ratesOf(curve).map((column) => column[index]);
      const isSide = axis === choice.across || axis === choice.up;
      if (!known(rate) || (!isSide && positions[axis] !== choice.positions.get(axis))) return [];
      const [column, row] = [positions[choice.across], positions[choice.up]];
      return [{ column, row, rate, low, high, doubtful: isDoubtful(curve, index), text: hoverText(curve, index) }];
    }),
  );
}

function mapFigure({ title, cells }, [zmin, zmax], ranked) {
  const [columns, rows] = ["column", "row"].map((key) => distinct(cells.map((c) => c[key])).sort((a, b) => a - b));
  const [z, text] = [null, ""].map((blank) => rows.map(() => columns.map(() => blank)));
  for (const cell of cells) {
    Object.assign(cell, { x: columns.indexOf(cell.column), y: rows.indexOf(cell.row) });
    z[cell.y][cell.x] = cell.rate ? Math.log10(cell.rate) : null;
    text[cell.y][cell.x] = cell.text;
  }
  const size = Math.max(4, Math.min(9, 250 / Math.max(columns.length, rows.length)));
  const marks = (own, marker) => ({
    type: "scatter",
    mode: "markers",
    ...Object.fromEntries(["x", "y", "text"].map((key) => [key, own.map((cell) => cell[key])])),
    hoverinfo: "text",
    marker: { size, color: "white", line: { color: "#1c2329", width: 1 }, ...marker },
  });
  const colorbar = { title: { text: choice.metric.toUpperCase() }, thickness: 14, ...colourTicks(zmin, zmax) };
  const colours = { zmin, zmax: Math.max(zmax, zmin + 1e-9), colorscale: "Viridis", colorbar };
  const traces = [
    { type: "heatmap", z, text, hoverinfo: "text", hoverongaps: false, ...colours },
    marks(cells.filter((cell) => cell.rate === 0), { symbol: "triangle-down" }),
    marks(cells.filter((cell) => cell.rate > 0 && cell.doubtful), { symbol: "x" }),
  ];
  if (ranked) {
    const best = cells.reduce((a, b) => (b.rate < a.rate || (b.rate === a.rate && b.high < a.high) ? b : a));
    const near = cells.filter((cell) => cell !== best && cell.rate > 0 && !cell.doubtful && cell.low <= best.high);
    traces.push(marks(near, { size: 0.7 * size }), marks([best], { symbol: "star", size: 17 }));
  }
  const layout = { xaxis: mapAxis(choice.across, columns), yaxis: mapAxis(choice.up, rows), plot_bgcolor: "#eef0f2" };
  return { title, traces, layout };
}

/** Cells are of one size, whatever the steps between their values. */
function mapAxis(name, positions) {
  const { title, markup, values } = sides.get(name);
  const step = Math.ceil(positions.length / MOST_TICKS);
  const tickvals = positions.map((_, index) => index).filter((index) => index % step === 0);
  const ticktext = tickvals.map((index) => inert(readable("", values[positions[index]])));
  const range = [-0.5, positions.length - 0.5];
  return { ...FRAME, title: { text: markup ?? inert(title) }, tickvals, ticktext, range, showgrid: false };
}

function colourTicks(low, high) {
  const step = Math.ceil((high - low) / 8);
  const powers = high - low >= 2;
  const tickvals = powers
    ? Array.from({ length: 9 }, (_, index) => Math.ceil(low) + index * step)
    : distinct([0, 0.25, 0.5, 0.75, 1].map((share) => low + share * (high - low)));
  const textOf = (level) => (powers ? `10<sup>${level}</sup>`.replace("-", "−") : (10 ** level).toExponential(2));
  return { tickvals, ticktext: tickvals.map(textOf) };
}
