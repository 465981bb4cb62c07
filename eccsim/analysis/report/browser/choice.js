// What the reader has chosen, and the curves that it leaves.

const FIRST_CURVES = 24;
const METRICS = { ber: "Bit error rate", fer: "Frame error rate", uer: "Undetected error rate" };

const { stores, sliders, curves } = contents;
const slidersByName = new Map(sliders.map((one) => [one.name, one]));

const varies = (name) => curves.some((curve) => curve.constants[name] !== curves[0].constants[name]);
const labelParts = ["store", "code", "decoder"].filter(varies);
for (const curve of curves) {
  const parts = labelParts.length ? labelParts : ["code", "decoder"];
  curve.label = parts.map((name) => curve.constants[name]).join(", ");
  curve.axis = stores[curve.store].axis;
  curve.x = curve.points[curve.axis];
}

/** Each channel's axis, in the form of a slider. Stores share one only if their channel is the same too. */
const axes = groupsOf(curves, (curve) => `${curve.axis} ${stores[curve.store].experiment.channel}`).map(
  (own, index) => {
    const { axis, title, logarithmic, experiment } = stores[own[0].store];
    const values = distinct(own.flatMap((curve) => curve.x)).sort((a, b) => a - b);
    const scale = { name: `axis-${index}`, title: axis, markup: title ?? inert(axis), logarithmic, values };
    for (const curve of own) curve.scale = scale;
    return Object.assign(scale, { channel: experiment.channel ?? "" });
  },
);
if (axes.length > 1) for (const axis of axes) axis.title += ` (${axis.channel})`;

const choice = {
  tab: "curves",
  metric: stores[0].metric,
  intervals: true,
  /** Of each slider. One that has none shows all its values. */
  positions: new Map(),
  search: "",
  unticked: new Set(),
  /** The two sides of a heat map. */
  across: null,
  up: null,
  page: 0,
};

/** The curves that the sliders and the search leave. The sliders that are named in `free` are ignored. */
function matching(free = []) {
  const words = choice.search.toLowerCase().split(/\s+/);
  const held = [...choice.positions].filter(([name, at]) => at !== null && !free.includes(name));
  return curves.filter(
    (curve) =>
      held.every(([name, position]) => (curve.positions[name] ?? position) === position) &&
      words.every((word) => curve.label.toLowerCase().includes(word)),
  );
}

const ticked = (some) => some.filter((curve) => !choice.unticked.has(curve));

/** A large sweep opens with its longest sliders held, until the curves can be told apart. */
function holdSliders() {
  for (const { name, values } of [...sliders].sort((a, b) => b.values.length - a.values.length)) {
    if (matching().length <= FIRST_CURVES) return;
    const left = matching().filter((curve) => name in curve.positions);
    const positions = distinct(left.map((curve) => curve.positions[name])).sort((a, b) => a - b);
    if (values.length > 1 && positions.length > 1) choice.positions.set(name, positions[positions.length >> 1]);
  }
}

function rowOf(curve, index) {
  const row = { ...curve.constants };
  for (const [name, column] of Object.entries(curve.points)) row[name] = column[index];
  return row;
}
