// Each picker's figures and timeline, and on request its pick list.
const hasWorkloads = pickers.some((picker) => picker.maxWorkload != null || picker.workload !== picker.units);

function visitRow(visit) {
  const toText = ({ quantity, sku, slot, order, bin }) => [
    ...units(quantity, sku),
    ...(slot == null ? [] : [" from ", idText(slot)]),
    " for ",
    link(order),
    bin == null ? null : ` in bin ${bin}`,
  ];
  return row(numberCell(visit.number), cell(link(visit.rack)), wideCell(list(visit.picks, toText, 6)));
}

function pickerRow(picker) {
  const toggle = element("button", { className: "toggle", ariaExpanded: "false" }, idText(picker.id));
  const limit = picker.maxWorkload == null ? "" : ` of ${figure(picker.maxWorkload)}`;
  const line = row(
    element(
      "td",
      { className: "who" },
      toggle,
      element("div", {}, `${counted(picker.trips, "trip")}, ${counted(picker.units, "unit")}`),
      note(`${figure(picker.orders.length)} of ${counted(picker.capacity, "order")}`),
      hasWorkloads ? note(`workload ${figure(picker.workload)}${limit}`) : null,
    ),
    wideCell(picker.picks.length || picker.openBins.length ? timeline(picker) : note("Idle.")),
  );
  line.style.setProperty("--colour", picker.colour);
  toggle.onclick = () => {
    const opens = toggle.ariaExpanded === "false";
    toggle.ariaExpanded = String(opens);
    floor.focus(opens ? { picker } : {});
    if (!opens) return line.nextSibling.remove();
    const visits = table(["#Visit", "Rack", "Picks"], picker.visits, visitRow, 50);
    line.after(element("tr", { className: "visits" }, element("td", { colSpan: line.cells.length }, visits)));
  };
  return line;
}

function showPickers(section) {
  if (!pickers.length) return section.append(note("This window has no pickers."));
  const zoom = element("input", { type: "checkbox", id: "zoom" });
  zoom.onchange = () => section.classList.toggle("zoomed", zoom.checked);
  const key = (className, text) => element("span", {}, element("i", { className: `block ${className}` }), text);
  section.firstChild.append(
    element(
      "span",
      { className: "legend" },
      key("visit", "trip"),
      key("visit again", "rack comes back"),
      key("visit there", "there already"),
      key("stay", "order"),
      key("stay must", "must-pick"),
      element("label", {}, zoom, "Zoom in"),
    ),
  );
  section.append(
    table([], pickers, pickerRow, 8),
    note("One step to the right is one pick. Click a rack or an order, or open a picker for its pick list."),
  );
}

showPickers(document.getElementById("pickers"));
