// The floor map. It is a canvas, since a floor may have 200,000 racks.
const floor = (() => {
  const section = document.getElementById("floor");
  const placedRacks = racks.filter((rack) => rack.at);
  const placedPickers = pickers.filter((picker) => picker.at);
  if (!placedRacks.length) return { focus() {} };

  const MARGIN = 20;
  const canvas = section.querySelector("canvas");
  const pen = canvas.getContext("2d");
  const places = [...placedPickers, ...placedRacks];
  const [xs, ys] = [0, 1].map((axis) => extent(places.map((place) => place.at[axis])));
  let focus = {};
  let toScreen;

  // `step` is the usual distance between neighbouring rows, which sizes a rack's square.
  function extent(values) {
    const sorted = [...new Set(values)].sort((a, b) => a - b);
    const gaps = sorted
      .slice(1)
      .map((value, index) => value - sorted[index])
      .sort((a, b) => a - b);
    return { low: sorted[0], span: sorted.at(-1) - sorted[0], step: gaps[gaps.length >> 2] ?? Infinity };
  }

  function fitCanvas() {
    const width = canvas.clientWidth;
    const fit = Math.min((width - 2 * MARGIN) / xs.span, 400 / ys.span);
    const scale = Number.isFinite(fit) ? fit : 1;
    const height = Math.round(ys.span * scale + 2 * MARGIN);
    const left = (width - xs.span * scale) / 2;
    canvas.style.height = `${height}px`;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    toScreen = ([x, y]) => [left + (x - xs.low) * scale, height - MARGIN - (y - ys.low) * scale];
    return Math.min(16, Math.max(2.5, 0.82 * scale * Math.min(xs.step, ys.step)));
  }

  function draw() {
    const side = fitCanvas();
    const theme = (name) => getComputedStyle(section).getPropertyValue(name);
    const square = (at, size) => [...toScreen(at).map((centre) => centre - size / 2), size, size];
    const isShown = (visit) => !focus.picker || visit.picker === focus.picker;
    pen.fillStyle = theme("--idle");
    for (const rack of placedRacks) pen.fillRect(...square(rack.at, side));
    if (focus.picker?.at) drawTrips(focus.picker);
    for (const rack of placedRacks) {
      const visit = rack.visits.find(isShown);
      if (!visit) continue;
      pen.fillStyle = visit.picker.colour;
      pen.fillRect(...square(rack.at, side));
    }
    for (const picker of placedPickers) drawPicker(picker, theme("--card"), theme("--ink"));
    pen.strokeStyle = theme("--ink");
    pen.lineWidth = 2;
    for (const rack of focus.racks ?? []) if (rack.at) pen.strokeRect(...square(rack.at, side + 6));
  }

  function drawTrips(picker) {
    pen.strokeStyle = `${picker.colour}55`;
    pen.beginPath();
    for (const { rack } of picker.visits.filter((visit) => visit.rack.at)) {
      pen.moveTo(...toScreen(rack.at));
      pen.lineTo(...toScreen(picker.at));
    }
    pen.stroke();
  }

  function drawPicker(picker, rim, ink) {
    const [x, y] = toScreen(picker.at);
    const areFew = placedPickers.length <= PALETTE.length;
    pen.beginPath();
    pen.arc(x, y, areFew || picker === focus.picker ? 7 : 4, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: picker.colour, strokeStyle: rim, lineWidth: 1.5 });
    pen.fill();
    pen.stroke();
    Object.assign(pen, { fillStyle: ink, font: "11px system-ui, sans-serif", textAlign: "center" });
    if (areFew || picker === focus.picker) pen.fillText(picker.id.slice(0, 10), x, y + 17);
  }

  function nearest(event) {
    let best = null;
    let reach = 10;
    for (const place of places) {
      const [x, y] = toScreen(place.at);
      const distance = Math.hypot(x - event.offsetX, y - event.offsetY);
      if (distance < reach) [best, reach] = [place, distance];
    }
    return best;
  }

  function setFocus(next) {
    focus = next;
    draw();
  }

  canvas.onmousemove = (event) => {
    const place = nearest(event);
    canvas.title = place ? `${place.kind ?? "Picker"} ${place.id}` : "";
    canvas.style.cursor = place ? "pointer" : "";
  };
  canvas.onclick = (event) => {
    const place = nearest(event);
    if (place?.kind) reveal(place);
    else setFocus({ picker: place });
  };
  const unplaced = racks.length - placedRacks.length;
  section.querySelector(".note").textContent =
    "Squares are racks, in their picker's colour or grey if they stay. Click a rack, or a picker (a circle)." +
    (pickers.length > PALETTE.length ? " Colours repeat, so open a picker to see its racks alone." : "") +
    (unplaced ? ` Without a position: ${counted(unplaced, "rack")}.` : "");
  section.hidden = false;
  draw();
  addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").onchange = draw;
  return { focus: setFocus };
})();
