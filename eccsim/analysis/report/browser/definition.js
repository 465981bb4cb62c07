// What was simulated: each store's experiment, stop rule, codes and decoders.

function factsOf(title, facts) {
  const items = Object.entries(facts).flatMap(([name, value]) => [
    element("dt", {}, name),
    element("dd", {}, readable("", value)),
  ]);
  return items.length ? [element("h3", {}, title), element("dl", {}, ...items)] : [];
}

function entriesOf(title, entry, own) {
  const rows = groupsOf(own, (curve) => curve.constants[entry]).map(([curve]) => curve.constants);
  const names = contents.columns.filter((name) => name === entry || name.startsWith(`${entry}_`));
  return [element("h3", {}, title), tableOf(names, rows, (name) => name.slice(entry.length + 1) || "label")];
}

function drawDefinition() {
  byId("note").textContent = "";
  if (byId("definition").children.length) return;
  stores.forEach((store, number) => {
    const own = curves.filter((curve) => curve.store === number);
    const values = distinct(own.flatMap((curve) => curve.x)).sort((a, b) => a - b);
    const statuses = groupsOf(own.flatMap((curve) => curve.points.status ?? []), (status) => status);
    const points = statuses.map((alike) => `${alike.length.toLocaleString("en")} ${alike[0]}`).join(", ");
    byId("definition").append(
      element("h2", {}, store.name),
      ...factsOf("Experiment", { ...store.experiment, [store.axis]: values.join(", "), points }),
      ...factsOf("Stop rule of the latest run", store.stop),
      ...entriesOf("Codes", "code", own),
      ...entriesOf("Decoders", "decoder", own),
      ...factsOf("Versions", store.versions),
    );
  });
}
