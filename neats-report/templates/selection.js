// What the run holds, and the reader's choice among it, which lives in the page's address.
// @ts-check
"use strict";

/** @typedef {{ colour: string, hollow: boolean, outline: string }} Style */
/** @typedef {{ index: number, name: string, title: string, unit: string, length: number, meaning: ?string,
 *   isHeadline: boolean, isLowerBetter: boolean, isTimed: boolean, isError: boolean }} Metric */
/** @typedef {{ index: number, name: string, shown: string, kind: string, values: number, notices: string[], epsilon: ?number }} Dataset */
/** @typedef {(?number)[]} ByDataset */
/** @typedef {{ name: string, shown: string, family: string, style: Style, isLossy: boolean, isBaseline: boolean,
 *   isRanked: boolean, isInPaper: boolean, isTwin: boolean, hasAccess: boolean, hasLine: boolean, outcomes: string,
 *   values: ByDataset[], calls: ByDataset[], sweep: ByDataset[], errors: ByDataset }} Codec */
/** @typedef {{ codecs: Codec[], datasets: Dataset[] }} Choice */

/** @type {(selector: string, within?: ParentNode) => any[]} */
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const [ABOUT, FIGURES] = ["#about", "#figures"].map((id) => JSON.parse(all(id)[0].textContent));
/** @type {(item: any, index: number) => any} */
const indexed = (item, index) => ({ ...item, index });
/** @type {Metric[]} */
const METRICS = ABOUT.metrics.map(indexed);
/** @type {Dataset[]} */
const DATASETS = ABOUT.datasets.map(indexed);
/** @type {Codec[]} */
const CODECS = ABOUT.codecs.map((/** @type {object} */ codec, /** @type {number} */ at) => ({ ...codec, ...FIGURES[at] }));
const FOCUS = CODECS.find((codec) => codec.name === ABOUT.focus);
const HEADLINE = METRICS.filter((metric) => metric.isHeadline);
const [SIZE, COMPRESSION, DECOMPRESSION, ACCESS] = HEADLINE;

/** Items with the same key together, in the order in which the keys first come.
 * @type {<T>(items: T[], key: (item: T) => string) => [string, T[]][]} */
function grouped(items, key) {
  const groups = new Map(items.map((item) => [key(item), /** @type {any[]} */ ([])]));
  for (const item of items) groups.get(key(item))?.push(item);
  return [...groups];
}

/** An address that names no codecs, or no datasets, means all of them.
 * @type {() => Choice} */
function readChoice() {
  const address = new URLSearchParams(location.hash.slice(1));
  const [codecs, datasets, kinds] = ["codec", "dataset", "kind"].map((key) => new Set(address.getAll(key)));
  return {
    codecs: CODECS.filter(({ name }) => codecs.size === 0 || codecs.has(name)),
    datasets: DATASETS.filter(({ name, kind }) => datasets.size + kinds.size === 0 || datasets.has(name) || kinds.has(kind)),
  };
}

/** @type {(choice: Choice) => void} */
function writeChoice({ codecs, datasets }) {
  /** @type {string[][]} */
  const pairs = codecs.length < CODECS.length ? codecs.map(({ name }) => ["codec", name]) : [];
  const kinds = new Map(grouped(DATASETS, ({ kind }) => kind));
  for (const [kind, chosen] of datasets.length < DATASETS.length ? grouped(datasets, ({ kind }) => kind) : []) {
    const isWhole = chosen.length > 1 && chosen.length === kinds.get(kind)?.length;
    pairs.push(...(isWhole ? [["kind", kind]] : chosen.map(({ name }) => ["dataset", name])));
  }
  if (codecs.length === 0) pairs.push(["codec", ""]);
  if (datasets.length === 0) pairs.push(["dataset", ""]);
  history.replaceState(null, "", `#${new URLSearchParams(pairs)}`);
}

/** Text that is given as a child stays text.
 * @type {(tag: string, attributes?: Record<string, any>, ...children: any[]) => any} */
function element(tag, attributes = {}, ...children) {
  const isShape = tag.startsWith("svg:");
  const node = isShape ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4)) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  for (const child of children.flat(3)) if (child) node.append(child);
  return node;
}

/** @type {(text: string, click: () => void, label?: string) => HTMLButtonElement} */
const button = (text, click, label) => element("button", { type: "button", click, "aria-label": label }, text);

/** A button that saves what `contents` gives, as a file that is named after `title`.
 * @type {(title: string, extension: string, contents: () => string) => HTMLButtonElement} */
function saver(title, extension, contents) {
  const save = () => {
    const href = URL.createObjectURL(new Blob([contents()]));
    const words = title.replace(/ \(.*/, "").toLowerCase().match(/[a-z0-9]+/g) ?? [];
    element("a", { href, download: `${words.join("-")}.${extension}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return button(extension.toUpperCase(), save, `Save as ${extension.toUpperCase()}: ${title}`);
}
