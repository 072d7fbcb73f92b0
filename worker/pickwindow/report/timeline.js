// A picker's work from left to right, one step for each pick: the racks that visit, and below them the bins.
const longestWork = pickers.reduce((most, picker) => Math.max(most, picker.picks.length), 1);

// For each bin, its orders from their first pick to their last. Without bins, orders take the first free lane.
function lanesOf(picker) {
  const stays = new Map();
  for (const [index, bin] of picker.openBins) {
    const order = orders[index];
    stays.set(order, { order, bin, from: 0, to: order.picker ? 0 : longestWork });
  }
  for (const { order, bin, step } of picker.picks) {
    if (!stays.has(order)) stays.set(order, { order, bin, from: step });
    stays.get(order).to = step + 1;
  }
  const lanes = new Map();
  for (const stay of stays.values()) {
    let number = stay.bin ?? 1;
    while (stay.bin == null && lanes.get(number)?.at(-1).to > stay.from) number++;
    if (!lanes.has(number)) lanes.set(number, []);
    lanes.get(number).push(stay);
  }
  return [...lanes].sort(([one], [other]) => one - other);
}

function block(thing, from, to, className, title) {
  const node = Object.assign(link(thing), { className: `block ${className}`, title, tabIndex: -1 });
  node.replaceChildren(element("span", {}, thing.id));
  node.style.left = `${(100 * from) / longestWork}%`;
  node.style.width = `${(100 * (to - from)) / longestWork}%`;
  return node;
}

function visitBlock({ rack, number, picks, isTrip, isReturn }) {
  const [className, remark] = !isTrip ? ["there", ", there already"] : isReturn ? ["again", ", back again"] : ["", ""];
  const title = `Visit ${number}: rack ${rack.id}${remark}, ${counted(picks.length, "pick")}`;
  return block(rack, picks[0].step, picks.at(-1).step + 1, `visit ${className}`, title);
}

function stayBlock({ order, from, to }) {
  const visits = new Set(order.picks.map((pick) => pick.visit)).size;
  const work = order.picker ? `from ${counted(visits, "visit")}` : "waits and keeps its bin";
  const className = !order.picker ? "stalled" : order.mustPick ? "must" : "";
  return block(order, from, to, `stay ${className}`, `Order ${order.id}, ${work}`);
}

function timeline(picker) {
  const lanes = lanesOf(picker);
  const hasBins = picker.picks.some((pick) => pick.bin != null) || picker.openBins.length;
  const lane = (name, blocks, className = "") =>
    element("div", { className: `lane ${className}` }, element("b", {}, name), element("div", {}, blocks));
  const chart = element(
    "div",
    { className: "timeline", role: "group", ariaLabel: `Visits and bins of ${picker.id}` },
    lane("Racks", picker.visits.map(visitBlock), "racks"),
    lanes.map(([number, stays]) => lane(hasBins ? `Bin ${number}` : number > 1 ? "" : "Orders", stays.map(stayBlock))),
  );
  chart.classList.toggle("dense", lanes.length > 12);
  chart.style.setProperty("--steps", longestWork);
  return element("div", { className: "scroller" }, chart);
}
