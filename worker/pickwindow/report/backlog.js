// The waiting orders by due time, and what holds them up.
const reasonName = (reason) => data.reasons[reason][0];

function duration(minutes) {
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return counted(Math.round(minutes / (24 * 60)), "day");
  return `${Math.floor(minutes / 60)} h` + (minutes % 60 ? ` ${minutes % 60} min` : "");
}

function timeLeft({ minutesLeft }) {
  if (minutesLeft == null) return "";
  return minutesLeft < 0 ? `${duration(-minutesLeft)} over` : duration(minutesLeft);
}

function backlogRow(order) {
  const why = order.shortSkus.length ? list(order.shortSkus, link, 4) : order.detail;
  return row(
    cell(link(order), tags(order)),
    cell(order.due),
    numberCell(timeLeft(order)),
    numberCell(order.waited),
    cell(reasonName(order.reason)),
    element("td", { className: "why" }, why),
    wideCell(orderLines(order)),
  );
}

function showBacklog(section) {
  if (!backlog.length) return section.append(note("No order waits."));
  const views = [
    ["Every order", () => true],
    ["Late", (order) => order.isLate],
    ["Must-pick", (order) => order.mustPick],
    ...Object.keys(data.reasons).map((reason) => [reasonName(reason), (order) => order.reason === reason]),
  ]
    .map(([name, test]) => [name, backlog.filter(test)])
    .filter(([, chosen]) => chosen.length);
  const choices = views.map(([name, chosen]) => new Option(`${name} (${figure(chosen.length)})`, name));
  const filter = element("select", { ariaLabel: "Which orders" }, choices);
  const waiting = element("div", { id: "waiting" });
  const headings = ["Order", "Due", "#Left at window's end", "#Windows waited", "Reason", "Held up by", "Lines"];
  filter.onchange = () => waiting.replaceChildren(table(headings, views[filter.selectedIndex][1], backlogRow, 8));
  filter.onchange();
  section.firstChild.append(filter);
  section.append(waiting);
}

function reasonsTable() {
  const toRow = ([name, meaning, waiting]) =>
    row(
      cell(name, element("div", { className: "note" }, meaning)),
      wideCell(bar(waiting / backlog.length)),
      numberCell(waiting),
    );
  return table(["Reason", "", "#Orders"], Object.values(data.reasons), toRow);
}

function blockersTable() {
  if (!data.blockers.length) return note("No order waits for want of stock.");
  const toRow = ([sku, waiting, stock]) =>
    row(cell(link(skus[sku])), wideCell(bar(waiting / data.blockers[0][1], "bare")), ...[waiting, stock].map(numberCell));
  return table(["SKUs that hold up most orders", "", "#Orders", "#In stock"], data.blockers, toRow);
}

function showCauses(section) {
  section.hidden = !backlog.length;
  section.append(reasonsTable(), Object.assign(blockersTable(), { id: "blockers" }));
}

showBacklog(document.getElementById("backlog"));
showCauses(document.getElementById("causes"));
