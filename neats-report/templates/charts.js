// Line plots on logarithmic axes, drawn at the reader's width with the codecs of their choice.

/** @typedef {{ colour: string, hollow: boolean, outline: string }} Style */
/** @typedef {{ codec: string, remark: string, style: Style, points: number[][], prominent: boolean, shown: boolean }} Curve */
/** @typedef {{ captions: { title: string, x: string, y: string, notes: string[] }, curves: Curve[] }} Chart */
/** @typedef {{ at: (value: number) => number, ticks: number[] }} Axis */

const LABEL_HEIGHT = 15;
const CHARACTER_WIDTH = 6.6;

/** @type {(parent: Element, tag: string, attributes: Record<string, string | number>, text?: string) => SVGElement} */
function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, `${value}`);
  shape.textContent = text;
  return parent.appendChild(shape);
}

/** @type {(parent: Element, style: Style, x: number, y: number, zoom: number) => SVGElement} */
const addMarker = (parent, style, x, y, zoom) =>
  addShape(parent, "polygon", {
    points: style.outline,
    class: style.hollow ? "hollow" : "",
    transform: `translate(${x},${y}) scale(${zoom})`,
  });

/** Lays `values` out between two pixels, with round ticks that are at least `gap` pixels apart.
 * @type {(values: number[], from: number, to: number, gap: number) => Axis} */
function logAxis(values, from, to, gap) {
  const [least, most] = [Math.min(...values), Math.max(...values)].map(Math.log10);
  const padding = Math.max((most - least) * 0.04, 0.25 - (most - least) / 2);
  const [low, high] = [least - padding, most + padding];
  const decade = Math.abs(to - from) / (high - low);
  const multiples = decade * Math.log10(2) >= gap ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power += Math.ceil(gap / decade)) {
    ticks.push(...multiples.map((multiple) => multiple * 10 ** power));
  }
  return {
    at: (value) => from + ((to - from) * (Math.log10(value) - low)) / (high - low),
    ticks: ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high),
  };
}

/** @type {(value: number) => string} */
const tickLabel = (value) => (value >= 1e6 ? `${(value / 1e6).toLocaleString("en")} M` : value.toLocaleString("en"));

/** Moves rising heights apart, as little as keeps each label clear of the next and above `bottom`.
 * @type {(wanted: number[], bottom: number) => number[]} */
function stackLabels(wanted, bottom) {
  let last = -Infinity;
  const apart = wanted.map((height) => (last = Math.max(height, last + LABEL_HEIGHT)));
  return apart.map((height, index) => Math.min(height, bottom - (apart.length - 1 - index) * LABEL_HEIGHT));
}

/** @type {(figure: HTMLElement, chart: Chart, shown: Set<string>) => void} */
function drawChart(figure, chart, shown) {
  const curves = chart.curves.filter((curve) => shown.has(curve.codec) && curve.points.length > 0);
  /** @type {(curve: Curve) => string} */
  const label = ({ codec, remark }) => (codec.length > 24 ? `${codec.slice(0, 8)}…${codec.slice(-15)}` : codec) + remark;
  const width = figure.clientWidth;
  const height = Math.max(420, curves.length * LABEL_HEIGHT + 90);
  // On a phone the chooser above is the legend, and the lines get all the room.
  const margin = width < 520 ? 0 : 26 + CHARACTER_WIDTH * Math.max(0, ...curves.map((curve) => label(curve).length));
  const [left, right, top, bottom] = [78, width - Math.max(margin + 12, 26), 32, height - 42];
  figure.replaceChildren();
  const svg = addShape(figure, "svg", { viewBox: `0 0 ${width} ${height}` });
  addShape(svg, "text", { x: 0, y: 18, class: "title" }, chart.captions.title);
  const middle = { "text-anchor": "middle" };
  addShape(svg, "text", { x: (left + right) / 2, y: height - 6, ...middle }, `${chart.captions.x}, log scale`);
  const upright = `translate(12,${(top + bottom) / 2}) rotate(-90)`;
  addShape(svg, "text", { transform: upright, ...middle }, `${chart.captions.y}, log scale`);
  addShape(svg, "polyline", { points: `${left},${top} ${left},${bottom} ${right},${bottom}`, color: "#666" });
  const points = curves.flatMap((curve) => curve.points);
  if (points.length === 0) return;
  const x = logAxis(points.map((point) => point[0]), left, right, 48);
  const y = logAxis(points.map((point) => point[1]), bottom, top, 26);
  for (const tick of x.ticks) {
    addShape(svg, "line", { x1: x.at(tick), x2: x.at(tick), y1: top, y2: bottom });
    addShape(svg, "text", { x: x.at(tick), y: bottom + 16, ...middle }, tickLabel(tick));
  }
  for (const tick of y.ticks) {
    addShape(svg, "line", { x1: left, x2: right, y1: y.at(tick), y2: y.at(tick) });
    addShape(svg, "text", { x: left - 5, y: y.at(tick) + 4, "text-anchor": "end" }, tickLabel(tick));
  }
  /** @type {(curve: Curve) => number} */
  const end = (curve) => y.at(curve.points[curve.points.length - 1][1]);
  curves.sort((a, b) => end(a) - end(b));
  const heights = stackLabels(curves.map(end), bottom);
  curves.forEach((curve, index) => {
    const group = addShape(svg, "g", { class: "curve", color: curve.style.colour });
    addShape(group, "title", {}, curve.codec);
    const path = curve.points.map(([across, up]) => [x.at(across), y.at(up)]);
    addShape(group, "polyline", { points: path.join(" "), "stroke-width": curve.prominent ? 2.4 : 1.2 });
    for (const [across, up] of path) addMarker(group, curve.style, across, up, 0.36);
    if (margin === 0) return;
    addMarker(group, curve.style, right + 12, heights[index], 0.45);
    addShape(group, "text", { x: right + 23, y: heights[index] + 4 }, label(curve));
  });
}

/** A button that removes each codec on show, and a list that adds any other.
 * @type {(chooser: HTMLElement, curves: Curve[], shown: Set<string>, redraw: () => void) => void} */
function drawChooser(chooser, curves, shown, redraw) {
  const list = document.createElement("select");
  list.setAttribute("aria-label", "Add a codec to the plots");
  list.add(new Option("Add a codec…"));
  list.addEventListener("change", () => {
    shown.add(list.value);
    redraw();
    all("select", chooser)[0]?.focus();
  });
  chooser.replaceChildren();
  for (const { codec, remark, style } of curves) {
    if (!shown.has(codec)) {
      list.add(new Option(codec, codec));
      continue;
    }
    const button = chooser.appendChild(document.createElement("button"));
    const icon = addShape(button, "svg", { class: "marker", viewBox: "-17 -17 34 34", color: style.colour });
    addMarker(icon, style, 0, 0, 1);
    button.append(codec + remark);
    button.title = `Remove ${codec} from the plots`;
    button.addEventListener("click", () => {
      shown.delete(codec);
      redraw();
    });
  }
  if (list.length > 1) chooser.append(list);
}

/** The charts of one section share their choice of codecs.
 * @param {HTMLElement} plots */
function startCharts(plots) {
  /** @type {HTMLElement[]} */
  const figures = all("[data-chart]", plots);
  /** @type {Chart[]} */
  const charts = figures.map((figure) => JSON.parse(figure.dataset.chart ?? ""));
  const { curves, captions } = charts[0];
  const shown = new Set(curves.filter((curve) => curve.shown).map((curve) => curve.codec));
  const chooser = Object.assign(document.createElement("div"), { className: "chooser" });
  plots.before(chooser);
  plots.after(Object.assign(document.createElement("p"), { className: "note", textContent: captions.notes.join(" ") }));
  for (const figure of figures) figure.classList.add("chart");
  const drawCharts = () => figures.forEach((figure, index) => drawChart(figure, charts[index], shown));
  const redraw = () => {
    drawChooser(chooser, curves, shown, redraw);
    drawCharts();
  };
  addEventListener("resize", drawCharts);
  redraw();
}

all(".plots").filter((plots) => all("[data-chart]", plots).length > 0).forEach(startCharts);
