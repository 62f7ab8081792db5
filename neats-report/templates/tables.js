// Tables that sort, save themselves and fit the window.

/** By a table's title, the heading that it is sorted by and the direction. It outlasts a new choice.
 * @type {Map<string, { name: string, direction: number }>} */
const sortings = new Map();

/** @type {(table: Table, column: number) => boolean} */
const isNumeric = (table, column) => table.lines.some(({ cells }) => cells[column].value != null);

/** Cells without a figure stay last. Verdicts have none, and go by their shade.
 * @type {(table: Table) => Line[]} */
function sortedLines(table) {
  const { name, direction } = sortings.get(table.title) ?? { name: undefined, direction: 1 };
  const column = table.headings.findIndex((heading) => heading.name === name);
  if (column < 0) return table.lines;
  /** @type {(a: Line, b: Line) => number} */
  const compare = (a, b) => {
    const [first, second] = [a, b].map(({ cells }) => cells[column].value ?? cells[column].shade);
    if (first != null && second != null) return direction * (first - second);
    if (first != null || second != null) return first == null ? 1 : -1;
    return direction * a.cells[column].text.localeCompare(b.cells[column].text, "en", { numeric: true });
  };
  return grouped(table.lines, ({ group }) => (table.keepsGroups && group) || "").flatMap(([, lines]) => lines.sort(compare));
}

/** What is on screen, with unrounded figures. A spreadsheet runs none of it.
 * @type {(table: Table) => string} */
function csv(table) {
  /** @type {(text: string) => string} */
  const quoted = (text) => `"${text.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
  /** @type {(cell: Cell) => string} */
  const field = ({ value, text }) => (value != null ? `${Number.isInteger(value) ? value : +value.toPrecision(7)}` : text === ABSENT ? "" : quoted(text));
  const header = table.headings.map(({ name, unit }) => quoted(unit ? `${name} (${unit})` : name));
  const lines = sortedLines(table).map(({ cells }) => [...cells.map(field), quoted(ABOUT.briefCaveats)]);
  return [[...header, "Caveats"], ...lines].map((fields) => `${fields.join(",")}\n`).join("");
}

/** @type {(table: Table, isSorted: boolean) => HTMLElement[]} */
function rows(table, isSorted) {
  const numeric = table.headings.map((_, column) => isNumeric(table, column));
  /** @type {(cell: Cell, column: number) => HTMLElement} */
  const cell = ({ text, mark, shade }, column) => {
    // A short name is kept whole. A long one must leave room for the columns that scroll past it.
    const kind = numeric[column] ? "number" : text.length > 24 ? "long" : "name";
    return element("td", { class: [kind, mark === "plain" ? "" : mark, shade == null ? "" : `shade${shade}`].filter(Boolean).join(" ") }, text);
  };
  return sortedLines(table).map(({ cells, group, codec }, at, lines) => {
    const isRuled = at > 0 && group !== lines[at - 1].group && (table.keepsGroups || !isSorted);
    const classes = `${isRuled ? "rule" : ""} ${codec && codec === ABOUT.focus ? "focus" : ""}`;
    return element("tr", { class: classes, "data-codec": codec ?? undefined }, cells.map(cell));
  });
}

/** A click on a heading puts the best first, and another the worst.
 * @type {(table: Table) => ?HTMLElement} */
function tableView(table) {
  if (table.lines.length === 0) return null;
  const body = element("tbody");
  const fill = () => {
    const sorting = sortings.get(table.title);
    table.headings.forEach(({ name }, column) => {
      headers[column].ariaSort = name !== sorting?.name ? null : sorting.direction > 0 ? "ascending" : "descending";
    });
    body.replaceChildren(...rows(table, sorting !== undefined));
  };
  const headers = table.headings.map(({ name, unit, order }, column) => {
    const sort = () => {
      const before = sortings.get(table.title);
      sortings.set(table.title, { name, direction: before?.name === name ? -before.direction : Number(order) });
      fill();
    };
    // Soft hyphens let the widest headings give way on a phone.
    const label = [element("span", {}, name.replace("ompression", "om\u00adpression")), unit && element("small", {}, unit)];
    const content = order ? element("button", { type: "button", click: sort }, label) : label;
    return element("th", { scope: "col", class: isNumeric(table, column) ? "number" : "" }, content);
  });
  fill();
  const cells = table.lines.flatMap((line) => line.cells);
  const keys = [
    cells.some(({ mark }) => mark === "best-overall") && "Underlined: the best.",
    cells.some(({ mark }) => mark === "best-in-family") && "Bold: the best of its family.",
    cells.some(({ text }) => text.endsWith("‡")) && ABOUT.callMarkMeaning,
  ];
  return element(
    "div",
    { class: "table" },
    element("h3", {}, table.title, saver(table.title, "csv", () => csv(table))),
    element("div", { class: "scroll" }, element("table", {}, element("thead", {}, element("tr", {}, headers)), body)),
    note([...new Set([...keys, ...table.notes])]),
  );
}

/** @type {(sentences: any[]) => HTMLElement} */
const note = (sentences) => element("p", { class: "note" }, sentences.filter(Boolean).join(" "));

/** Gives a table that is too wide smaller type, then upright headings if that makes it fit, and
 * otherwise lets it scroll. */
function fitTables() {
  /** @type {HTMLElement[]} */
  const boxes = all(".scroll");
  /** @type {(box: HTMLElement) => boolean} */
  const fits = (box) => all("table", box)[0].offsetWidth <= box.offsetWidth;
  /** @type {(box: HTMLElement) => DOMTokenList} */
  const classes = (box) => all("table", box)[0].classList;
  // Measuring every table before changing any lays the page out once a pass.
  const tooWide = () => boxes.filter((box) => !fits(box)).map(classes);
  for (const box of boxes) classes(box).remove("dense", "upright");
  for (const table of tooWide()) table.add("dense");
  for (const table of tooWide()) table.add("upright");
  for (const table of tooWide()) table.remove("upright");
  boxes.map(fits).forEach((fitting, index) => {
    boxes[index].classList.toggle("fits", fitting);
    boxes[index].classList.toggle("wide", !fitting);
    all("thead", boxes[index])[0].style.translate = "";
  });
  keepHeadersInView();
}

/** CSS cannot stick a header to the window from inside a box that scrolls sideways. */
function keepHeadersInView() {
  const tables = all(".wide table");
  const shifts = tables.map((table) => {
    const { top, height } = table.getBoundingClientRect();
    return Math.max(0, Math.min(-top, height - table.tHead.offsetHeight));
  });
  tables.forEach((table, index) => (table.tHead.style.translate = `0 ${shifts[index]}px`));
}
