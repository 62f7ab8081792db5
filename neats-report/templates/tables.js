// @ts-check
"use strict";

/** @type {(selector: string, within?: ParentNode) => any[]} */
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

/** Sorts by a column, the other way at each click. Cells without a figure stay last.
 * @param {HTMLTableCellElement} header */
function sortBy(header) {
  const table = /** @type {HTMLTableElement} */ (header.closest("table"));
  const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of all("th", table)) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const rows = all("tbody tr", table).sort((rowA, rowB) => {
    const [a, b] = [rowA, rowB].map((row) => row.cells[header.cellIndex]);
    const [hasA, hasB] = [a, b].map((cell) => "value" in cell.dataset);
    if (hasA !== hasB) return hasA ? -1 : 1;
    if (hasA) return direction * (a.dataset.value - b.dataset.value);
    return direction * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  });
  table.tBodies[0].append(...rows);
  table.classList.add("sorted");
}

/** Gives a table that is too wide smaller type, then upright headings if that makes it fit, and
 * otherwise lets it scroll. */
function fitTables() {
  /** @type {HTMLElement[]} */
  const boxes = all(".scroll").filter((box) => box.clientWidth > 0);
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

for (const header of all("th")) header.addEventListener("click", () => sortBy(header));
for (const cell of all("td.text")) {
  const isLong = cell.textContent.length > 24;
  // A short name is kept whole. A long one must leave room for the columns that scroll past it.
  cell.classList.toggle("name", !isLong && !cell.textContent.includes(" "));
  cell.classList.toggle("long", isLong && (cell.cellIndex === 0 || !cell.textContent.includes(" ")));
}
// Soft hyphens let the widest headings give way on a phone.
for (const name of all("th span")) name.textContent = name.textContent.replace("ompression", "om\u00adpression");
addEventListener("scroll", keepHeadersInView, { passive: true });
addEventListener("resize", fitTables);
fitTables();
