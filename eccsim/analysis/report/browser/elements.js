// Making the page's parts. Text from a store enters only as a text node, or through `inert`.

const contents = JSON.parse(document.getElementById("contents").textContent);

const byId = (id) => document.getElementById(id);
const distinct = (values) => [...new Set(values)];
const known = (value) => value !== null && value !== undefined && value !== "";
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Plotly reads tags and entities in any text, %{…} in hover labels, and TeX between dollar signs. */
function inert(text) {
  return String(text).replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()];
}

function readable(name, value) {
  if (!known(value) || (name.endsWith("_errors") && value === -1)) return "–";
  if (typeof value !== "number") return String(value);
  if (/^(ber|fer|uer|ml_fer)(_low|_high)?$/.test(name)) return value ? value.toExponential(2) : "0";
  if (/^(frames|bits|\w+_errors)$/.test(name)) return value.toLocaleString("en");
  if (Number.isInteger(value)) return String(value);
  return String(Number(value.toPrecision(/^(mean_iterations|effective_samples)$/.test(name) ? 4 : 12)));
}

/** `rows` are objects. Columns that say nothing about any of them are left out. */
function tableOf(names, rows, headingOf = (name) => name) {
  const telling = names.filter((name) => rows.some((row) => readable(name, row[name]) !== "–"));
  const classes = telling.map((name) => (rows.some((row) => typeof row[name] === "number") ? "number" : ""));
  const line = (tag, textOf) =>
    element("tr", {}, ...telling.map((name, i) => element(tag, { className: classes[i] }, textOf(name))));
  const lines = rows.map((row) => line("td", (name) => readable(name, row[name])));
  return element("table", {}, element("thead", {}, line("th", headingOf)), element("tbody", {}, ...lines));
}

/** `options` are pairs of a value and its text. */
function menu(id, title, options, chosen, choose) {
  const items = options.map(([value, text]) => element("option", { value, selected: value === chosen }, text));
  const select = element("select", { id, onchange: () => choose(select.value) }, ...items);
  return element("label", { className: "row" }, element("span", {}, title), select);
}

/** A position of null stands for all values, which only an `optional` slider offers. */
function slider({ name, title, values }, position, optional, move) {
  const range = element("input", { type: "range", max: values.length - 1, value: position ?? 0, name });
  const every = element("input", { type: "checkbox", checked: position === null });
  const shown = element("output");
  const heading = element("div", { className: "row" }, element("span", {}, `${title}: `, shown));
  const whole = element("div", {}, heading, range);
  const show = () => {
    shown.textContent = every.checked ? `all ${values.length}` : readable("", values[range.value]);
    range.ariaValueText = shown.textContent;
    whole.className = every.checked ? "every" : "";
  };
  range.ariaLabel = title;
  range.oninput = range.onclick = every.onchange = (event) => {
    if (event.target === range) every.checked = false;
    show();
    move(every.checked ? null : Number(range.value));
  };
  if (optional) heading.append(element("label", {}, every, " all"));
  show();
  return whole;
}
