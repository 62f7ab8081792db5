// Plots on logarithmic axes, drawn at the reader's width. Each carries its own styles, so that it can be saved.

/** @typedef {{ at: (value: number) => number, ticks: number[] }} Axis */
/** @typedef {{ left: number, top: number, right: number, bottom: number }} Box */
/** @typedef {{ codec: Codec, remark: string, points: number[][], tip?: string }} Curve */
/** @typedef {{ title: string, x: string, y: string, notes: string[], curves: Curve[], isTime?: boolean }} Plot */

const FONT = { "font-family": "Helvetica, Arial, 'Liberation Sans', sans-serif", "font-size": 12 };
const LABEL_HEIGHT = 15;
const ruler = element("canvas").getContext("2d");
ruler.font = `${FONT["font-size"]}px ${FONT["font-family"]}`;

/** @type {(curve: Curve) => string} */
const labelOf = ({ codec: { shown }, remark }) => (shown.length > 24 ? `${shown.slice(0, 8)}…${shown.slice(-15)}` : shown) + remark;
/** @type {(curve: Curve) => number} */
const labelWidth = (curve) => ruler.measureText(labelOf(curve)).width + 4;
/** @type {(content: string, x: number, y: number, more?: object) => SVGElement} */
const text = (content, x, y, more = {}) => element("svg:text", { x, y: y + 4, fill: "currentColor", ...more }, content);
/** @type {(points: number[][], width: number, stroke?: string) => SVGElement} */
const line = (points, width, stroke = "currentColor") =>
  element("svg:polyline", { points: points.join(" "), fill: "none", stroke, "stroke-width": width });
/** @type {(style: Style, at: number[], zoom: number) => SVGElement} */
const marker = ({ outline, hollow }, at, zoom) =>
  element("svg:polygon", {
    points: outline,
    transform: `translate(${at}) scale(${zoom})`,
    ...(hollow ? { fill: "white", stroke: "currentColor", "stroke-width": 3 } : { fill: "currentColor" }),
  });
/** The browser shows the tip, and takes it away.
 * @type {(curve: Curve, ...shapes: any[]) => SVGElement} */
const curveGroup = ({ codec, tip }, ...shapes) =>
  element("svg:g", { color: codec.style.colour, "data-codec": codec.name }, element("svg:title", {}, tip ?? codec.shown), shapes);

/** Lays `values` out between two pixels, with round ticks that are at least `gap` pixels apart.
 * @type {(values: number[], from: number, to: number, gap: number, roomBelow?: number) => Axis} */
function logAxis(values, from, to, gap, roomBelow = 0) {
  const [least, most] = [Math.min(...values), Math.max(...values)].map(Math.log10);
  const padding = Math.max((most - least) * 0.05, 0.15 - (most - least) / 2);
  const [low, high] = [least - padding - roomBelow * (most - least), most + padding];
  const decade = Math.abs(to - from) / (high - low);
  const multiples = decade * Math.log10(4 / 3) >= gap ? [1, 1.5, 2, 3, 5, 7] : decade * Math.log10(2) >= gap ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power += Math.ceil(gap / decade)) {
    ticks.push(...multiples.map((multiple) => multiple * 10 ** power));
  }
  return {
    at: (value) => from + ((to - from) * (Math.log10(value) - low)) / (high - low),
    ticks: ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high),
  };
}

/** The empty plot, and where a pair of values lies in it.
 * @type {(plot: Plot, box: Box, size: number[], roomBelow: number) => [SVGElement, (point: number[]) => number[]]} */
function frame(plot, { left, top, right, bottom }, [width, height], roomBelow) {
  const points = plot.curves.flatMap((curve) => curve.points);
  const [from, to] = plot.isTime ? [top, bottom] : [bottom, top];
  const x = logAxis(points.map((point) => point[0]), left, right, 48, roomBelow);
  const y = logAxis(points.map((point) => point[1]), from, to, 26);
  /** @type {(value: number) => string} */
  const tick = (value) => (value >= 1e6 ? `${value / 1e6} M` : value.toLocaleString("en", { maximumSignificantDigits: 3 }));
  const middle = { "text-anchor": "middle" };
  const svg = element(
    "svg:svg",
    { viewBox: `0 0 ${width} ${height}`, width, height, color: "#222", role: "img", "aria-label": plot.title, ...FONT },
    x.ticks.map((at) => [line([[x.at(at), top], [x.at(at), bottom]], 1, "#e8e8e8"), text(tick(at), x.at(at), bottom + 12, middle)]),
    y.ticks.map((at) => [line([[left, y.at(at)], [right, y.at(at)]], 1, "#e8e8e8"), text(tick(at), left - 5, y.at(at), { "text-anchor": "end" })]),
    line([[left, top], [left, bottom], [right, bottom]], 1, "#666"),
    text(`${plot.x}, log scale`, width / 2, bottom + 32, middle),
    text(`${plot.y}, log scale`, 0, 0, { transform: `translate(9,${(top + bottom) / 2}) rotate(-90)`, ...middle }),
  );
  return [svg, ([across, up]) => [x.at(across), y.at(up)]];
}

/** For each marker, the nearest free box of its label's width, if there is any.
 * @type {(spots: number[][], widths: number[], bounds: Box) => (Box | undefined)[]} */
function placeLabels(spots, widths, bounds) {
  /** @type {(x: number, y: number, across: number, up: number) => Box} */
  const around = (x, y, across, up) => ({ left: x - across, right: x + across, top: y - up, bottom: y + up });
  const taken = spots.map(([x, y]) => around(x, y, 6, 6));
  /** @type {(box: Box) => boolean} */
  const isFree = (box) =>
    box.left >= bounds.left && box.right <= bounds.right && box.top >= bounds.top && box.bottom <= bounds.bottom &&
    taken.every((other) => box.left >= other.right || box.right <= other.left || box.top >= other.bottom || box.bottom <= other.top);
  /** @type {(Box | undefined)[]} */
  const boxes = spots.map(() => undefined);
  // Each round lets every label try one step further out, so none takes the place beside another's marker.
  for (let gap = 8; gap < bounds.bottom; gap += 7) {
    spots.forEach(([x, y], at) => {
      for (let turn = 0; turn < 16 && !boxes[at]; turn++) {
        const angle = (Math.PI * (turn % 2 ? 16 - (turn + 1) / 2 : turn / 2)) / 8;
        /** @type {(along: number, half: number) => number} */
        const reach = (along, half) => along * gap + Math.max(-1, Math.min(1, along * 1.5)) * half;
        const [across, up] = [widths[at] / 2, LABEL_HEIGHT / 2];
        const box = around(x + reach(Math.cos(angle), across), y + reach(Math.sin(angle), up), across, up);
        if (isFree(box)) taken.push((boxes[at] = box));
      }
    });
  }
  return boxes;
}

/** Size against a speed, with the front of those that no other beats on both.
 * @type {(plot: Plot, width: number) => SVGElement} */
function drawPareto(plot, width) {
  const height = Math.max(340, plot.curves.length * LABEL_HEIGHT + 110);
  const box = { left: 76, top: 8, right: width - 14, bottom: height - 44 };
  const [svg, locate] = frame(plot, box, [width, height], 0.25);
  const spots = plot.curves.map(({ points }) => locate(points[0]));
  let highest = Infinity;
  const front = [...spots].sort((a, b) => a[0] - b[0] || a[1] - b[1]).filter(([, y]) => y < highest && (highest = y));
  svg.appendChild(line(front, 2.5, "#c4c4c4")).classList.add("front");
  placeLabels(spots, plot.curves.map(labelWidth), box).forEach((label, at) => {
    const curve = plot.curves[at];
    const [x, y] = spots[at];
    const near = label ? [Math.min(Math.max(x, label.left), label.right), Math.min(Math.max(y, label.top), label.bottom)] : [x, y];
    const leader = Math.hypot(near[0] - x, near[1] - y) > 12 && line([[x, y], near], 0.5);
    const name = label && text(labelOf(curve), label.left + 2, label.top + LABEL_HEIGHT / 2);
    svg.append(curveGroup(curve, leader, name, marker(curve.codec.style, [x, y], 0.5)));
  });
  return svg;
}

/** A line for each codec, named beside the plot in the order that they end, or on a phone under it.
 * @type {(plot: Plot, width: number) => SVGElement} */
function drawLines(plot, width) {
  const legendWidth = 30 + Math.max(...plot.curves.map(labelWidth));
  const legendHeight = plot.curves.length * LABEL_HEIGHT;
  const isBeside = width - legendWidth > 340;
  const bottom = isBeside ? Math.max(360, legendHeight + 20) : 300;
  const box = { left: 76, top: 8, right: width - (isBeside ? legendWidth : 24), bottom };
  const [svg, locate] = frame(plot, box, [width, bottom + 48 + (isBeside ? 0 : legendHeight)], 0);
  const paths = plot.curves.map((curve) => ({ curve, path: curve.points.map(locate) }));
  /** @type {(each: { path: number[][] }) => number} */
  const end = ({ path }) => path[path.length - 1][1];
  let last = isBeside ? -Infinity : bottom + 38;
  paths.sort((a, b) => end(a) - end(b)).forEach(({ curve, path }, at) => {
    last = Math.max(isBeside ? end({ path }) : 0, last + LABEL_HEIGHT);
    const [x, y] = isBeside ? [box.right + 12, Math.min(last, bottom - (paths.length - 1 - at) * LABEL_HEIGHT)] : [box.left, last];
    const markers = path.map((point) => marker(curve.codec.style, point, 0.36));
    const legend = [marker(curve.codec.style, [x, y], 0.45), text(labelOf(curve), x + 11, y)];
    svg.append(curveGroup(curve, line(path, curve.codec === FOCUS ? 2.4 : 1.2), markers, legend));
  });
  return svg;
}

/** The plot as a file of its own, with its notes under it.
 * @type {(svg: SVGSVGElement, notes: string[]) => string} */
function standalone(svg, notes) {
  const { width, height } = svg.viewBox.baseVal;
  const lines = notes.join(" ").trim().match(new RegExp(`\\S.{0,${Math.floor(width / 6.6)}}(?=\\s|$)|\\S+`, "g")) ?? [];
  const file = element(
    "svg:svg",
    { width, height: height + lines.length * LABEL_HEIGHT + 4, color: "#666", ...FONT },
    element("svg:rect", { width: "100%", height: "100%", fill: "white" }),
    svg.cloneNode(true),
    lines.map((content, at) => text(content, 2, height + (at + 0.5) * LABEL_HEIGHT)),
  );
  return new XMLSerializer().serializeToString(file);
}

/** Plots side by side where there is room, over the notes that they share.
 * @type {(plots: Plot[], draw: (plot: Plot, width: number) => SVGElement, leastWidth: number, shared: string[]) => any[]} */
function plotsView(plots, draw, leastWidth, shared) {
  const drawn = plots.filter(({ curves }) => curves.length > 0);
  const room = all("main")[0].clientWidth;
  const across = Math.max(1, Math.min(drawn.length, Math.floor(room / leastWidth)));
  const width = Math.min(900, Math.floor((room - 16 * (across - 1)) / across));
  const figures = drawn.map((plot) => {
    const svg = /** @type {SVGSVGElement} */ (draw(plot, width));
    const notes = [...plot.notes, plot.curves.some(({ remark }) => remark) ? ABOUT.callMarkMeaning : ""];
    const save = saver(plot.title, "svg", () => standalone(svg, [`${plot.title}.`, ...shared, ...notes, ABOUT.briefCaveats]));
    return element("figure", { style: `width: ${width}px` }, element("h3", {}, plot.title, save), svg, note(notes));
  });
  return figures.length > 0 ? [element("div", { class: "plots" }, figures), note(shared)] : [];
}
