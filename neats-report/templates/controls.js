// The choosers at the top of the page, and the redrawing that follows them.

/** More series than this can be chosen only by folder. */
const MOST_BOXES = 500;

let choice = readChoice();
/** Each brings one control into line with the choice.
 * @type {(() => void)[]} */
const refreshers = [];

function redraw() {
  for (const refresh of refreshers) refresh();
  all("main")[0].replaceChildren(...pageOf(choice).flat(2).filter(Boolean));
  fitTables();
}

/** @type {(key: keyof Choice, isChosen: (item: any) => boolean) => void} */
function choose(key, isChosen) {
  choice = { ...choice, [key]: { codecs: CODECS, datasets: DATASETS }[key].filter(isChosen) };
  redraw();
  writeChoice(choice);
}

/** A box that ticks all of `items`, or none.
 * @type {(key: keyof Choice, items: (Codec | Dataset)[], value?: string) => HTMLInputElement} */
function tickBox(key, items, value) {
  const own = new Set(items);
  const change = () => {
    const before = new Set(/** @type {object[]} */ (choice[key]));
    const isTicked = box.checked;
    choose(key, (item) => (own.has(item) ? isTicked : before.has(item)));
  };
  const box = element("input", { type: "checkbox", autocomplete: "off", value, change });
  refreshers.push(() => {
    const ticked = choice[key].filter((item) => own.has(item)).length;
    Object.assign(box, { checked: ticked === items.length, indeterminate: ticked > 0 && ticked < items.length });
  });
  return box;
}

/** @type {(key: keyof Choice, title: string, groups: [string, any[]][]) => HTMLElement} */
function chooser(key, title, groups) {
  const total = sum(groups.map(([, items]) => items.length));
  const summary = element("summary");
  refreshers.push(() => {
    const chosen = choice[key];
    summary.textContent = `${title}: ${chosen.length === 1 ? chosen[0].shown : `${chosen.length < total ? `${count(chosen.length)} of` : "all"} ${count(total)}`}`;
  });
  /** @type {(item: Codec | Dataset) => HTMLElement} */
  const option = (item) => {
    const icon = "style" in item && element("svg:svg", { viewBox: "-17 -17 34 34", color: item.style.colour }, marker(item.style, [0, 0], 1));
    return element("label", {}, tickBox(key, [item], item.name), icon, item.shown);
  };
  const fields = groups.map(([name, items]) => {
    const legend = groups.length > 1 && element("legend", {}, element("label", {}, tickBox(key, items), name));
    return element("fieldset", {}, legend, total <= MOST_BOXES ? items.map(option) : `${count(items.length)} series`);
  });
  const shortcuts = [button("Tick all", () => choose(key, () => true)), button("Tick none", () => choose(key, () => false))];
  const keydown = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Escape") return;
    details.open = false;
    summary.focus();
  };
  const details = element("details", { id: key, name: "chooser", keydown }, summary, element("div", {}, element("p", {}, shortcuts), fields));
  return details;
}

/** None where it would leave no codec.
 * @type {(name: string, isChosen: (codec: Codec) => boolean) => HTMLElement | false} */
function preset(name, isChosen) {
  const members = CODECS.filter(isChosen);
  const control = button(name, () => choose("codecs", isChosen));
  refreshers.push(() => (control.ariaPressed = `${members.length === choice.codecs.length && choice.codecs.every(isChosen)}`));
  return members.length > 0 && control;
}

const presets = [
  preset("All", () => true),
  preset("With random access", ({ hasAccess }) => hasAccess),
  preset("The paper's", ({ isInPaper }) => isInPaper),
];
if (CODECS.length > 0) {
  all("#controls")[0].append(
    chooser("codecs", "Codecs", grouped(CODECS, ({ family }) => family)),
    chooser("datasets", "Datasets", grouped(DATASETS, ({ kind }) => kind)),
    element("div", { id: "presets", role: "group", "aria-label": "Sets of codecs" }, presets),
  );
}
if (FOCUS) document.title = all("h1")[0].textContent = `Benchmark report: ${FOCUS.shown}`;
let drawnWidth = innerWidth;
// A phone changes its height as it scrolls.
addEventListener("resize", () => drawnWidth !== (drawnWidth = innerWidth) && redraw());
addEventListener("scroll", keepHeadersInView, { passive: true });
addEventListener("hashchange", () => {
  choice = readChoice();
  redraw();
});
redraw();
