// The pickers and the backlog.
const hasWorkloads = pickers.some((picker) => picker.maxWorkload != null || picker.workload !== picker.units);
const units = (quantity, sku) => [`${figure(quantity)} × `, idText(sku.id)];
const orderLines = (order) => list(order.lines, ([sku, quantity]) => units(quantity, skus[sku]), 6);
const reasonName = (reason) => data.reasons[reason][0];

function visitRow(visit) {
  const picks = list(
    visit.picks,
    (pick) => [...units(pick.quantity, pick.sku), " for ", link(pick.order)],
    6,
  );
  return row(numberCell(visit.number), cell(link(visit.rack)), wideCell(picks));
}

function pickerRow(picker) {
  const toggle = element("button", { className: "toggle", ariaExpanded: "false" }, idText(picker.id));
  const limit = picker.maxWorkload == null ? "" : ` / ${figure(picker.maxWorkload)}`;
  const firstRacks = picker.visits
    .slice(0, 24)
    .map((visit) => Object.assign(link(visit.rack), { tabIndex: -1 }));
  const line = row(
    cell(toggle),
    cell(bar(picker.orders.length / picker.capacity)),
    numberCell(`${figure(picker.orders.length)} / ${figure(picker.capacity)}`),
    hasWorkloads ? numberCell(figure(picker.workload) + limit) : null,
    numberCell(picker.units),
    numberCell(picker.visits.length),
    wideCell(element("div", { className: "sequence" }, firstRacks)),
  );
  line.style.setProperty("--colour", picker.colour);
  toggle.onclick = () => {
    const opens = toggle.ariaExpanded === "false";
    toggle.ariaExpanded = String(opens);
    floor.focus(opens ? { picker } : {});
    if (!opens) return line.nextSibling.remove();
    const visits = table(["#Trip", "Rack", "Picks"], picker.visits, visitRow, 50);
    line.after(element("tr", { className: "visits" }, element("td", { colSpan: line.cells.length }, visits)));
  };
  return line;
}

function showPickers(section) {
  if (!pickers.length) return section.append(note("This window has no pickers."));
  const headings = [
    "Picker",
    "Load",
    "#Orders",
    hasWorkloads && "#Workload",
    "#Units",
    "#Trips",
    "Racks in order of arrival",
  ];
  section.append(
    table(headings.filter(Boolean), pickers, pickerRow, 16),
    note("Open a picker for its whole sequence and what to pick from each rack."),
  );
}

function backlogRow(order) {
  const why = order.shortSkus.length ? list(order.shortSkus, link, 6) : order.detail;
  return row(
    cell(link(order), mustPickTag(order)),
    cell(reasonName(order.reason)),
    element("td", { className: "why" }, why),
    wideCell(orderLines(order)),
  );
}

function reasonsTable() {
  const toRow = ([name, meaning, waiting]) =>
    row(
      cell(name, element("div", { className: "note" }, meaning)),
      wideCell(bar(waiting / backlog.length)),
      numberCell(waiting),
    );
  return table(["Why orders wait", "", "#Orders"], Object.values(data.reasons), toRow);
}

function blockersTable() {
  if (!data.blockers.length) return note("No order waits for want of stock.");
  const toRow = ([sku, waiting, ordered, stock]) =>
    row(
      cell(link(skus[sku])),
      wideCell(bar(waiting / data.blockers[0][1], "bare")),
      ...[waiting, ordered, stock].map(numberCell),
    );
  return table(
    ["SKUs that hold up most orders", "", "#Orders", "#Units ordered", "#In stock"],
    data.blockers,
    toRow,
  );
}

function showBacklog(section) {
  if (!backlog.length) return section.append(note("No order waits."));
  const choices = Object.keys(data.reasons).map((reason) => new Option(reasonName(reason), reason));
  const filter = element("select", { ariaLabel: "Reason" }, new Option("Every reason", ""), choices);
  const waiting = element("div", { id: "waiting" });
  filter.onchange = () => {
    const chosen = backlog.filter((order) => !filter.value || order.reason === filter.value);
    waiting.replaceChildren(table(["Order", "Reason", "Held up by", "Lines"], chosen, backlogRow, 12));
  };
  filter.onchange();
  section.append(
    element(
      "div",
      { className: "columns" },
      reasonsTable(),
      Object.assign(blockersTable(), { id: "blockers" }),
    ),
    element("h3", {}, "Waiting orders", filter),
    waiting,
  );
}

showPickers(document.getElementById("pickers"));
showBacklog(document.getElementById("backlog"));
