// The page's data, linked up: each order and rack knows its picks, and each picker its visits.
const data = JSON.parse(document.getElementById("data").textContent);
const PALETTE = [
  "#2f6fdd",
  "#e0762b",
  "#23996b",
  "#cf4468",
  "#8659cf",
  "#1599b0",
  "#a68a12",
  "#c653b8",
  "#6b8f23",
  "#96603f",
];

const skus = data.skus.map((id) => ({ kind: "SKU", id, waiting: [], picks: [] }));
const racks = data.racks.map(([id, at]) => ({ kind: "Rack", id, at, visits: [] }));
const orders = data.orders.map(([id, lines, mustPick, due]) => ({
  kind: "Order",
  id,
  lines,
  mustPick,
  due,
  picks: [],
}));

const pickers = data.pickers.map((source, index) => {
  const picker = { ...source, colour: PALETTE[index % PALETTE.length], visits: [], picks: [], units: 0 };
  for (const order of source.orders) orders[order].picker = picker;
  for (const [rackIndex, orderIndex, skuIndex, quantity, bin, slot] of source.picks) {
    const rack = racks[rackIndex];
    let visit = picker.visits.at(-1);
    if (visit?.rack !== rack) {
      visit = { picker, rack, number: picker.visits.length + 1, picks: [] };
      visit.isReturn = rack.visits.some((earlier) => earlier.picker === picker);
      picker.visits.push(visit);
      rack.visits.push(visit);
    }
    const pick = { visit, order: orders[orderIndex], sku: skus[skuIndex], quantity, bin, slot };
    pick.step = picker.picks.length;
    for (const owner of [picker, visit, pick.order, pick.sku]) owner.picks.push(pick);
    picker.units += quantity;
  }
  // The visits that are no trips come first: their racks are there already.
  for (const visit of picker.visits) visit.isTrip = visit.number > picker.visits.length - picker.trips;
  return picker;
});

const backlog = data.backlog.map(({ order: index, skus: shortSkus, ...entry }) => {
  const order = Object.assign(orders[index], entry, { shortSkus: shortSkus.map((sku) => skus[sku]) });
  for (const sku of order.shortSkus) sku.waiting.push(order);
  return order;
});
