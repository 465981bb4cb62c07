// What curves and heat maps share: Plotly's panels, and what hovering over a point tells.

const PLOTLY = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
  doubleClick: "autosize",
};
const LAYOUT = {
  margin: { l: 70, r: 20, t: 28, b: 50 },
  font: { family: "system-ui, sans-serif", size: 13, color: "#1c2329" },
  hovermode: "closest",
  hoverlabel: { bgcolor: "white", align: "left", font: { color: "#1c2329" } },
  showlegend: false,
};
const FRAME = { showline: true, mirror: true, linecolor: "#56616b", zeroline: false, automargin: true };
const STATUSES = {
  capped: "ended at its cap, with fewer errors than planned",
  partial: "not finished",
  failed: "ended by an error",
};

/** Each figure has a `title`, `traces` and a `layout`. Panels are kept, so that a zoom outlasts a slider. */
function drawPanels(section, figures) {
  for (const extra of [...section.children].slice(figures.length)) {
    Plotly.purge(extra.lastChild);
    extra.remove();
  }
  while (section.children.length < figures.length) {
    const plot = element("div", { className: "plot" });
    section.append(element("div", { className: "panel" }, element("h3"), plot));
  }
  figures.forEach(({ title }, index) => {
    Object.assign(section.children[index].firstChild, { textContent: title, hidden: !title });
  });
  const drawn = figures.map(({ traces, layout }, index) => {
    const plot = section.children[index].lastChild;
    const size = { width: plot.clientWidth, height: plot.clientHeight };
    return Plotly.react(plot, traces, { ...structuredClone(LAYOUT), ...size, ...layout }, PLOTLY);
  });
  return Promise.all(drawn);
}

function hoverText(curve, index) {
  const row = rowOf(curve, index);
  const text = (name) => inert(readable(name, row[name]));
  const rates = Object.keys(METRICS).filter((name) => known(row[name]));
  const lines = [
    `<b>${inert(curve.label)}</b>`,
    `${inert(curve.axis)} = ${text(curve.axis)}`,
    ...rates.map(
      (name) => `${name.toUpperCase()} ${text(name)} (95%: ${text(name + "_low")} to ${text(name + "_high")})`,
    ),
    `${text("frame_errors")} errors in ${text("frames")} frames`,
    `${text("bit_errors")} errors in ${text("bits")} bits`,
    known(row.mean_iterations) && `${text("mean_iterations")} iterations on average`,
    row.estimator === "importance" && "importance sampling: the counts are of the biased channel",
    known(row.flag) && `flagged: ${text("flag")}`,
    STATUSES[row.status],
  ];
  return lines.filter(Boolean).join("<br>");
}

const isDoubtful = (curve, index) =>
  (curve.points.status?.[index] ?? "done") !== "done" || known(curve.points.flag?.[index]);
