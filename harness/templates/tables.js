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

/** Sets the tables that are too wide in smaller type, and lets those that still are scroll. */
function fitTables() {
  /** @type {HTMLElement[]} */
  const boxes = all(".scroll").filter((box) => box.clientWidth > 0);
  /** @type {(box: HTMLElement) => boolean} */
  const fits = (box) => all("table", box)[0].offsetWidth <= box.offsetWidth;
  // Each pass measures every table before it changes any, so the page is laid out only once.
  for (const box of boxes) all("table", box)[0].classList.remove("dense");
  for (const box of boxes.filter((box) => !fits(box))) all("table", box)[0].classList.add("dense");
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
// A column that stays in view must leave room for those that scroll past it.
for (const cell of all("td:first-child")) cell.classList.toggle("long", cell.textContent.length > 22);
// Soft hyphens let the ranking fit a phone.
for (const name of all("#ranking th span")) name.textContent = name.textContent.replace("pression", "\u00adpression");
addEventListener("scroll", keepHeadersInView, { passive: true });
addEventListener("resize", fitTables);
fitTables();
