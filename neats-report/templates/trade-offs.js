// The choice of dataset and of codecs, and the Pareto plots that follow it.

/** @type {HTMLInputElement[]} */
const toggles = all("#controls input");
/** @type {HTMLElement} */
const tooltip = all("#tooltip")[0];

/** Joins the codecs on show that no other beats on both size and speed.
 * @param {HTMLElement} plot */
function drawFront(plot) {
  const codecs = all(".codec:not(.off)", plot).map((codec) => codec.dataset);
  codecs.sort((a, b) => a.size - b.size || b.speed - a.speed);
  const front = [];
  for (const codec of codecs) {
    if (front.length === 0 || +codec.speed > +front.at(-1).speed) front.push(codec);
  }
  all(".front", plot)[0].setAttribute("points", front.map((codec) => codec.at).join(" "));
}

function applyToggles() {
  const off = new Set(toggles.filter((box) => !box.checked).map((box) => box.value));
  for (const element of all("[data-codec]")) {
    element.classList.toggle("off", off.has(element.dataset.codec));
  }
  all(".pareto").forEach(drawFront);
  fitTables();
}

/** @param {boolean} checked */
function setAllToggles(checked) {
  for (const box of toggles) box.checked = checked;
  applyToggles();
}

/** @param {number} index */
function showView(index) {
  for (const choice of all(".dataset")) choice.selectedIndex = index;
  for (const view of all("[data-view]")) view.hidden = +view.dataset.view !== index;
  fitTables();
}

/** Shows the codec's line of the ranking beside its marker.
 * @param {SVGGElement} codec */
function showTooltip(codec) {
  const table = all("#ranking [data-view]:not([hidden]) table")[0];
  const row = all("tbody tr", table).find((row) => row.dataset.codec === codec.dataset.codec);
  const names = all("th", table).map((header) => header.textContent);
  const [name, ...cells] = all("td", row).map((cell) => cell.textContent);
  tooltip.textContent = [name, ...cells.map((text, i) => `${names[i + 1]}: ${text}`)].join("\n");
  tooltip.hidden = false;
  const marker = all("polygon", codec)[0].getBoundingClientRect();
  const fitsRight = marker.right + tooltip.offsetWidth + 24 < innerWidth;
  const left = fitsRight ? marker.right + 6 : marker.left - tooltip.offsetWidth - 6;
  const top = Math.min(marker.bottom + 6, innerHeight - tooltip.offsetHeight - 6);
  tooltip.style.left = `${Math.max(left, 0)}px`;
  tooltip.style.top = `${Math.max(top, 0)}px`;
}

for (const box of toggles) box.addEventListener("change", applyToggles);
all("#show-all")[0]?.addEventListener("click", () => setAllToggles(true));
all("#show-none")[0]?.addEventListener("click", () => setAllToggles(false));
for (const choice of all(".dataset")) {
  choice.addEventListener("change", () => showView(choice.selectedIndex));
}
for (const codec of all(".codec")) {
  for (const event of ["mouseenter", "focus"]) codec.addEventListener(event, () => showTooltip(codec));
  for (const event of ["mouseleave", "blur"]) codec.addEventListener(event, () => (tooltip.hidden = true));
}
all(".pareto").forEach(drawFront);
