// How curves are told apart: what varies most picks the colour, and all else the dashes and the marker.

const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b"];
/** Of a curve that lacks the parameter which the colours stand for. */
const REFERENCE = "#000000";
const DASHES = [[], [8, 3], [2, 3], [9, 3, 2, 3], [14, 4]];
/** Plotly's name of each marker, and its outline for the legend. */
const MARKERS = [
  ["circle", "M4 0A4 4 0 1 1-4 0A4 4 0 1 1 4 0"],
  ["square", "M-4-4H4V4H-4Z"],
  ["triangle-up", "M-5 3H5L0-5Z"],
  ["diamond", "M-5 0L0-5L5 0L0 5Z"],
  ["cross", "M-5-2H-2V-5H2V-2H5V2H2V5H-2V2H-5Z"],
  ["triangle-left", "M3-5V5L-5 0Z"],
  ["triangle-right", "M-3-5V5L5 0Z"],
];

/** A key that is undefined gets no number. */
function numbered(keys) {
  const numbers = new Map(distinct(keys.filter(known)).map((key, number) => [key, number]));
  return keys.map((key) => numbers.get(key));
}

function stylesOf(some) {
  const features = [
    ...sliders.map(({ name }) => (curve) => curve.positions[name]),
    (curve) => curve.families.code,
    (curve) => curve.families.decoder,
    (curve) => curve.store,
  ].map((feature) => numbered(some.map(feature)));
  const sizeOf = (numbers) => numbers.reduce((most, number) => Math.max(most, (number ?? -1) + 1), 0);
  const hues = features.reduce((best, numbers) => (sizeOf(numbers) > sizeOf(best) ? numbers : best));
  const [count, taken] = [sizeOf(hues), new Map()];
  return new Map(
    some.map((curve, index) => {
      const [hue, turn] = [hues[index], taken.get(hues[index]) ?? 0];
      taken.set(hue, turn + 1);
      const colour = !known(hue) ? REFERENCE : count > COLOURS.length ? shade(hue / (count - 1)) : COLOURS[hue];
      const marker = MARKERS[((hue ?? count) + Math.floor(turn / DASHES.length)) % MARKERS.length];
      return [curve, { colour, dashes: DASHES[turn % DASHES.length], marker }];
    }),
  );
}

/** From a dark violet to a light green, so that the order holds in grey too. */
function shade(share) {
  return `hsl(${Math.round(280 - 200 * share)}, 65%, ${Math.round(26 + 20 * share)}%)`;
}

function swatch({ colour, dashes, marker }) {
  const drawn = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const picture = drawn("svg", { width: 44, height: 12, viewBox: "-22 -6 44 12" });
  picture.append(
    drawn("path", { d: "M-22 0H22", stroke: colour, "stroke-width": 2, "stroke-dasharray": dashes.join(" ") }),
    drawn("path", { d: marker[1], fill: colour }),
  );
  return picture;
}
