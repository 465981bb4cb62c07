// The chosen curves' points: a page at a time to read, and all of them to save.

const PAGE_ROWS = 200;
const READABLE = [
  ...["store", "code", "decoder", ...distinct(stores.map((store) => store.axis))],
  ...["frames", "frame_errors", "bit_errors", "fer", "fer_low", "fer_high", "ber", "ber_low", "ber_high"],
  ...["mean_iterations", "status", "effective_samples", "flag", "undetected_errors", "uer"],
];

const pointsOf = (chosen) => chosen.flatMap((curve) => curve.x.map((_, index) => [curve, index]));

function drawTable(chosen, redraw) {
  const points = pointsOf(chosen);
  const pages = Math.max(Math.ceil(points.length / PAGE_ROWS), 1);
  const page = (choice.page = Math.min(choice.page, pages - 1));
  const turn = (text, to) => {
    const onclick = () => redraw({ page: to });
    return element("button", { disabled: to < 0 || to >= pages, onclick }, text);
  };
  const turning = [turn("Previous", page - 1), `Page ${page + 1} of ${pages}`, turn("Next", page + 1)];
  const rows = points.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS).map((point) => rowOf(...point));
  const names = rows.some((row) => row.estimator === "importance") ? [...READABLE, "estimator"] : READABLE;
  byId("note").textContent = `${counted(points.length, "point")}. The saved table has every column and digit.`;
  byId("table").replaceChildren(
    element("div", { className: "pages", hidden: pages === 1 }, ...turning),
    tableOf(names, rows),
  );
}

/** A spreadsheet runs a text that starts like a formula, unless an apostrophe comes first. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^\s*[=+\-@]/.test(value) ? `'${value}` : value;
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveTable(chosen) {
  const rows = pointsOf(chosen).map((point) => rowOf(...point));
  const lines = [contents.columns, ...rows.map((row) => contents.columns.map((name) => row[name]))];
  const text = lines.map((cells) => cells.map(csvCell).join(",") + "\n");
  const href = URL.createObjectURL(new Blob(text, { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: "points.csv" }).click();
}
