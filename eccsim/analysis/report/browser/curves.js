// Error rates over the channel's axis.

/** With more curves than this, markers and bars would only hide one another. */
const MOST_MARKED = 60;
/** A lower bound that lies more than this many times below its estimate runs off the panel. */
const LONGEST_BAR = 10;

function drawCurves(chosen, styles) {
  const marked = chosen.length <= MOST_MARKED;
  const figures = groupsOf(chosen, (curve) => curve.scale).map((own) => {
    const { scale } = own[0];
    const alike = marked ? own.map((curve) => [curve]) : groupsOf(own, (curve) => lineKey(styles.get(curve)));
    // The scale is that of all the sliders' positions, so that the curves move and not the axis.
    const range = rangeOf(ticked(matching([...slidersByName.keys()])).filter((curve) => curve.scale === scale));
    const traces = alike.flatMap((group) => tracesOf(group, styles.get(group[0]), marked, range));
    const logarithmic = { type: "log", exponentformat: "power" };
    const layout = {
      uirevision: `${scale.name} ${choice.metric}`,
      xaxis: { ...FRAME, title: { text: scale.markup }, ...(scale.logarithmic ? logarithmic : {}) },
      yaxis: { ...FRAME, title: { text: METRICS[choice.metric] }, ...logarithmic, ...decades(range) },
    };
    return { title: axes.length > 1 ? scale.channel : "", traces, layout };
  });
  const some = (test) => chosen.some((curve) => curve.x.some((_, index) => test(curve, index)));
  const rate = (curve, index) => curve.points[choice.metric]?.[index];
  const notes = [
    !some((curve, i) => known(rate(curve, i))) && "These curves have no such rate yet.",
    !marked && `Markers and intervals are drawn for up to ${MOST_MARKED} curves.`,
    marked && choice.intervals && "Bars are 95% intervals.",
    marked &&
      some((curve, i) => rate(curve, i) > 0 && isDoubtful(curve, i)) &&
      "An open marker has fewer errors than planned, or a flag.",
    marked && some((curve, i) => rate(curve, i) === 0) && "▽ has no errors: it is at its upper bound, or at the bottom.",
    some((curve, i) => curve.scale.logarithmic && curve.x[i] <= 0) && "A logarithmic axis has no place for 0.",
  ];
  byId("note").textContent = chosen.length ? notes.filter(Boolean).join(" ") : "No curve is chosen.";
  return drawPanels(byId("curves"), figures);
}

const lineKey = ({ colour, dashes }) => `${colour} ${dashes}`;

const ratesOf = (curve) => ["", "_low", "_high"].map((end) => curve.points[choice.metric + end] ?? []);

/** The points with no errors whose bound tells more than that they ran few frames, and looks like no floor. */
function tightlyBounded(curve) {
  const [rates, , highs] = ratesOf(curve);
  const least = highs.reduce((most, high, index) => (rates[index] > 0 ? Math.min(most, high) : most), 1);
  return rates.map((rate, index) => rate === 0 && highs[index] > 0 && highs[index] <= least);
}

/** In powers of ten, and at least one of them. */
function rangeOf(own) {
  let [low, high] = [Infinity, 0];
  for (const curve of own) {
    const [[rates, lows, highs], tight] = [ratesOf(curve), tightlyBounded(curve)];
    rates.forEach((rate, index) => {
      if (!(rate > 0 || tight[index])) return;
      low = Math.min(low, rate ? Math.max(lows[index] ?? rate, rate / LONGEST_BAR) : highs[index]);
      high = Math.max(high, highs[index] ?? rate);
    });
  }
  const top = high ? Math.log10(high) : 0;
  const span = high ? Math.max(top - Math.log10(low), 1) : 6;
  return [top - 1.05 * span, top + 0.03 * span];
}

/** Plotly's own ticks would put 2 and 5 between the powers, where they read like rates. */
function decades([low, high]) {
  const dtick = Math.ceil((high - low) / 14);
  const minor = { showgrid: dtick === 1, dtick: "D1", gridcolor: "#f6f6f6" };
  const between = high - low < 2 ? { dtick: "D2", tickformat: ".0e" } : {};
  return { autorangeoptions: { minallowed: low, maxallowed: high }, dtick, minor, ...between };
}

/** Curves of one style share a trace, with gaps between them: Plotly's time goes by the trace. */
function tracesOf(group, { colour, dashes, marker: [symbol] }, marked, [low, high]) {
  const bottom = 10 ** (low + 0.012 * (high - low));
  const line = { x: [], y: [], text: [], above: [], below: [], symbols: [] };
  const bounds = { x: [], y: [], text: [] };
  for (const curve of group) {
    const [[rates, lows, highs], tight] = [ratesOf(curve), tightlyBounded(curve)];
    curve.hovers ??= curve.x.map((_, index) => hoverText(curve, index));
    curve.x.forEach((x, index) => {
      const [rate, text] = [rates[index], curve.hovers[index]];
      if (rate === 0) append(bounds, { x, y: tight[index] ? highs[index] : bottom, text });
      if (!known(rate)) return;
      const [above, below] = [(highs[index] ?? rate) - rate, rate - (lows[index] ?? rate)];
      const symbols = isDoubtful(curve, index) ? `${symbol}-open` : symbol;
      append(line, { x, y: rate || null, text, above, below, symbols });
    });
    append(line, { x: null, y: null, text: "", above: 0, below: 0, symbols: symbol });
  }
  const shared = { type: "scatter", hoverinfo: "text", hoverlabel: { bordercolor: colour } };
  const dash = dashes.length ? dashes.map((length) => `${length}px`).join(",") : "solid";
  const { x, y, text, above, below, symbols } = line;
  const plain = { ...shared, x, y, text, mode: "lines", line: { color: colour, width: marked ? 1.8 : 1, dash } };
  if (!marked) return [plain];
  const bars = { array: above, arrayminus: below, visible: choice.intervals, thickness: 1, width: 3 };
  const marks = { mode: "lines+markers", marker: { color: colour, size: 8, symbol: symbols }, error_y: bars };
  const bound = { color: colour, size: 10, symbol: "triangle-down-open" };
  return [{ ...plain, ...marks }, ...(bounds.x.length ? [{ ...shared, ...bounds, mode: "markers", marker: bound }] : [])];
}

function append(columns, row) {
  for (const [name, value] of Object.entries(row)) columns[name].push(value);
}
