// Building blocks. Text only ever enters the page as text nodes, so an id cannot become markup.
const numberFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const figure = (value) => numberFormat.format(value);
const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter((child) => child != null));
  return node;
}

const cell = (...children) => element("td", {}, ...children);
const wideCell = (...children) => element("td", { className: "wide" }, ...children);
const numberCell = (value) =>
  element("td", { className: "number" }, typeof value === "number" ? figure(value) : value);
const row = (...cells) => element("tr", {}, cells);
const note = (...children) => element("p", { className: "note" }, ...children);
const idText = (id) => element("span", { className: "id", title: id }, id);
const link = (thing) =>
  element(
    "button",
    { className: "link", title: `${thing.kind} ${thing.id}`, onclick: () => reveal(thing) },
    thing.id,
  );
const tags = (order) => [
  order.isLate ? element("span", { className: "tag late" }, "late") : null,
  order.mustPick ? element("span", { className: "tag" }, "must-pick") : null,
];
const units = (quantity, sku) => [`${figure(quantity)} × `, idText(sku.id)];
const orderLines = (order) =>
  order.lines.length
    ? list(order.lines, ([sku, quantity]) => units(quantity, skus[sku]), 4)
    : element("span", { className: "note" }, order.reason === "invalid" ? "not read" : "in an earlier window");

function bar(share, className = "") {
  const fill = element("i");
  fill.style.width = `${100 * (share || 0)}%`;
  return element("div", { className: `bar ${className}` }, fill);
}

function list(items, render, atMost = 12) {
  const shown = items.slice(0, atMost).map((item) => element("span", {}, render(item)));
  const rest = items.slice(atMost);
  const more = element("button", { className: "more" }, `and ${figure(rest.length)} more`);
  more.onclick = () => more.replaceWith(list(rest, render, 200));
  return element("span", { className: "list" }, shown, rest.length ? more : null);
}

// Shows a page of rows and the rest on request, which keeps a large window quick.
// A heading that starts with # belongs to a column of numbers.
function table(headings, items, toRow, pageSize = 20) {
  const heading = (text) =>
    element("th", { className: text[0] === "#" ? "number" : "" }, text.replace("#", ""));
  const body = element("tbody");
  const more = element("button", { className: "more", onclick: () => extend(5 * pageSize) });
  let shown = 0;
  function extend(count) {
    body.append(...items.slice(shown, (shown += count)).map(toRow));
    more.hidden = shown >= items.length;
    more.textContent = `Show more (${figure(items.length - shown)} left)`;
  }
  extend(pageSize);
  return element(
    "div",
    {},
    element("table", {}, element("thead", {}, row(...headings.map(heading))), body),
    more,
  );
}
