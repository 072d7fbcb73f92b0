// Finds an order, rack or SKU, and says what the plan does with it.
const searchBox = document.getElementById("search");
const results = document.getElementById("results");
const searchable = [...orders, ...racks, ...skus];
const lowerIds = searchable.map((thing) => thing.id.toLowerCase());
const sentence = (...parts) => element("p", {}, ...parts);
const picksOf = (thing) => thing.picks ?? thing.visits.flatMap((visit) => visit.picks);

function picksTable(picks) {
  const toRow = ({ visit, order, sku, quantity }) =>
    row(
      cell(idText(visit.picker.id)),
      numberCell(visit.number),
      ...[visit.rack, order, sku].map((thing) => cell(link(thing))),
      numberCell(quantity),
    );
  return picks.length ? table(["Picker", "#Visit", "Rack", "Order", "SKU", "#Units"], picks, toRow, 10) : null;
}

const describe = {
  Order(order) {
    if (order.picker) {
      const bin = order.picks[0]?.bin;
      const due = order.due ? ` Due ${order.due}.` : "";
      return [sentence("Picked by ", idText(order.picker.id), bin ? ` into bin ${bin}.` : ".", due)];
    }
    const [name, meaning] = data.reasons[order.reason];
    return [
      sentence(`Waits: ${name.toLowerCase()}. ${order.detail ?? meaning}`),
      sentence(`${order.due ? `Due ${order.due}` : "No due time"}. Has waited ${counted(order.waited, "window")}.`),
      sentence("Lines: ", orderLines(order)),
      order.shortSkus.length ? sentence("Held up by ", list(order.shortSkus, link)) : null,
    ];
  },
  Rack(rack) {
    const trip = ({ picker, number }) => [idText(picker.id), ` as visit ${number} of ${picker.visits.length}`];
    return [
      rack.visits.length ? sentence("Goes to ", list(rack.visits, trip)) : sentence("Stays where it is."),
    ];
  },
  SKU(sku) {
    const picked = sku.picks.reduce((sum, pick) => sum + pick.quantity, 0);
    const summary = `${counted(picked, "unit")} picked. It holds up ${counted(sku.waiting.length, "order")}. `;
    return [sentence(summary, list(sku.waiting, link))];
  },
};

function show(things, others = []) {
  const article = (thing) => {
    const title = element("h3", {}, `${thing.kind} `, idText(thing.id), tags(thing));
    return element("article", {}, title, describe[thing.kind](thing), picksTable(picksOf(thing)));
  };
  results.replaceChildren(...things.map(article));
  if (others.length) results.append(sentence(things.length ? "Also: " : "Matches: ", list(others, link, 30)));
  if (!results.children.length) results.append(sentence("No order, rack or SKU matches."));
  results.hidden = false;
  floor.focus({
    racks: things.flatMap((thing) => (thing.visits ? [thing] : thing.picks.map((pick) => pick.visit.rack))),
  });
}

function reveal(thing) {
  searchBox.value = thing.id;
  show([thing]);
}

function closeResults() {
  results.hidden = true;
  floor.focus({});
}

searchBox.oninput = () => {
  const query = searchBox.value.trim().toLowerCase();
  if (!query) return closeResults();
  const exact = searchable.filter((_, index) => lowerIds[index] === query);
  const partial = searchable.filter(
    (_, index) => lowerIds[index] !== query && lowerIds[index].includes(query),
  );
  if (!exact.length && partial.length === 1) show(partial);
  else show(exact, partial);
};
addEventListener("keydown", (event) => event.key === "Escape" && closeResults());
addEventListener(
  "pointerdown",
  (event) => event.target.closest("header") || results.hidden || closeResults(),
);
