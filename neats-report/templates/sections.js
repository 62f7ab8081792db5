// What the page says about a choice of codecs and datasets.

/** @typedef {{ id: string, title: string, parts: any[] }} Section */

/** @type {(metric: Metric, title?: string) => string} */
const titled = (metric, title = metric.title) => `${title} (${metric.unit}; ${metric.isLowerBetter ? "lower" : "higher"} is better)`;
/** @type {(choice: Choice) => boolean} */
const hasAllCodecs = ({ codecs }) => codecs.length === CODECS.length;

/** Near twins are left out of plots until the reader chooses codecs.
 * @type {(contest: Contest, choice: Choice) => [Codec[], string]} */
function plotted({ codecs }, choice) {
  const twins = codecs.filter(({ isTwin }) => isTwin && hasAllCodecs(choice));
  return [codecs.filter((codec) => !twins.includes(codec)), twins.length > 0 ? `Left out, as near twins of others: ${list(twins)}.` : ""];
}

/** What is compared, who wins, and where the focus stands.
 * @type {(contest: Contest) => any[]} */
function headline({ codecs, averaged }) {
  /** @type {(codec: Codec, metric: Metric) => string} */
  const amount = (codec, metric) => `${column("", metric, averaged).cell(codec).text} ${metric.unit}`;
  /** @type {(id: string, title: string, name: string, ...details: any[]) => HTMLElement} */
  const card = (id, title, name, ...details) => element("div", { class: "card", id }, element("h3", {}, title), element("strong", {}, name), note(details));
  /** @type {[string, string, Metric][]} */
  const purposes = [["smallest", "Smallest", SIZE], ["fastest-lookup", "Fastest lookup", ACCESS], ["fastest-scan", "Fastest to decompress", DECOMPRESSION]];
  const cards = purposes.map(([id, title, metric]) => {
    const winner = ranked(codecs, metric, averaged)[0]?.codec;
    return winner && card(id, title, winner.shown, amount(winner, metric), metric !== SIZE && `at ${amount(winner, SIZE)}`);
  });
  const places = HEADLINE.flatMap((metric) => {
    const entrants = ranked(codecs, metric, averaged);
    const own = entrants.find(({ codec }) => codec === FOCUS);
    return own ? `${1 + entrants.findIndex(({ value }) => value === own.value)} of ${entrants.length} in ${metric.name.toLowerCase()}` : [];
  });
  const [first = "none", ...others] = places;
  const focus = FOCUS && card("focus", `Rank of ${FOCUS.shown}`, first, places.length > 0 ? others.join(", ") : "It is not chosen, or has no mean.");
  const data = averaged.length === 1 ? averaged[0].shown : `${count(averaged.length)} datasets, in geometric means`;
  const compared = `${counted(codecs.length, `${codecs[0].isLossy ? "lossy" : "lossless"} codec`)} on ${data}.`;
  const setting = element("span", { class: "note" }, ABOUT.tier ? ` The ${ABOUT.tier} tier. ` : " ", ABOUT.machine);
  return [element("p", { id: "compared" }, element("strong", {}, compared), setting), element("div", { class: "cards" }, cards, focus)];
}

/** The means of the headline figures, the smallest codec first.
 * @type {(contest: Contest) => ?HTMLElement} */
function ranking(contest) {
  const { codecs, averaged } = contest;
  const metrics = METRICS.filter(({ isHeadline, isError }) => isHeadline || isError);
  const columns = metrics.map((metric) => ({ ...column(metric.name, metric, averaged), unit: metric.unit }));
  const isLossy = codecs.some((codec) => codec.isLossy);
  const notes = isLossy ? [...meanNotes(contest, "Geometric means, and medians of the errors,"), ...metrics.flatMap(({ meaning }) => meaning ?? [])] : meanNotes(contest);
  const ungrouped = bySize(codecs, averaged).map((codec) => ({ ...codec, family: "" }));
  return tableView(grid(`${isLossy ? "Lossy" : "Lossless"} codecs by size`, ungrouped, columns, notes));
}

/** @type {() => HTMLElement} */
function shadeKey() {
  /** @type {(name: string, limits: number[]) => HTMLElement} */
  const key = (name, limits) =>
    element("p", {}, element("span", {}, name), [...limits.map((limit) => `≤ ${limit}`), "more"].map((words, at) => element("span", { class: `shade${at}` }, words)));
  const keys = [key("Sizes and errors", ABOUT.shades.sizes), key("Speeds and times", ABOUT.shades.speeds)];
  return element("div", { id: "shades", class: "note" }, "A cell's shade is its distance from the best, as a multiple.", keys);
}

/** @type {(contest: Contest, choice: Choice) => any[]} */
function tradeOffs(contest, choice) {
  const { averaged } = contest;
  const [codecs, twins] = plotted(contest, choice);
  const plots = [COMPRESSION, DECOMPRESSION, ACCESS].map((speed) => {
    const spots = codecs.map((codec) => ({
      codec,
      remark: callMark(codec, speed, averaged),
      points: [[SIZE, speed].map((metric) => mean(codec, metric, averaged) ?? 0)],
      tip: [codec.shown, ...HEADLINE.map((metric) => `${metric.name} (${metric.unit}): ${column("", metric, averaged).cell(codec).text}`)].join("\n"),
    }));
    const curves = spots.filter(({ points }) => points[0].every(Boolean));
    const absent = spots.filter((spot) => !curves.includes(spot)).map(({ codec }) => codec);
    const notes = absent.length > 0 ? [`Not shown, for lack of a figure: ${list(absent)}.`] : [];
    const title = `Size against ${speed.title.toLowerCase()}`;
    return { title, x: "Compression ratio (% of raw size)", y: `${speed.title} (${speed.unit})`, notes, curves, isTime: speed.isLowerBetter };
  });
  return plotsView(plots, drawPareto, 400, [ABOUT.howToRead, over(averaged), twins]);
}

/** The first codec of each pair as a multiple of the second.
 * @type {(title: string, pairs: Codec[][], contest: Contest) => ?HTMLElement} */
function ratios(title, pairs, contest) {
  const { averaged } = contest;
  const metrics = HEADLINE.filter((metric) => thoseWith(contest.codecs, metric, averaged).length > 0);
  const lines = pairs.filter((pair) => pair.every((codec) => mean(codec, SIZE, averaged))).map(([codec, other]) => {
    const cells = metrics.map((metric) => {
      const [ours, theirs] = [codec, other].map((side) => mean(side, metric, averaged));
      const mark = callMark(codec, metric, averaged) || callMark(other, metric, averaged);
      const cell = numberCell(ours && theirs && ours / theirs, (value) => factor(value) + mark);
      return { ...cell, shade: cell.value && order(metric) * (cell.value - 1) > 0 ? 4 : null };
    });
    const wins = averaged.filter((at) => Number(mean(codec, SIZE, [at])) < Number(mean(other, SIZE, [at]))).length;
    return { cells: [{ text: codec.shown }, { text: other.shown }, ...cells, { text: `${wins} of ${averaged.length}`, value: wins }] };
  });
  const figures = metrics.map((metric) => ({ name: metric.name, order: order(metric) }));
  const notes = ["Below 1× is better for sizes and times, and above 1× for speeds. The first codec loses where a cell is shaded.", over(averaged)];
  return tableView({ title, headings: [{ name: "Codec" }, { name: "Against", order: 1 }, ...figures, { name: "Smaller on", order: -1 }], lines, notes });
}

/** @type {(contest: Contest) => any[]} */
function standings(contest) {
  const { codecs, averaged } = contest;
  const others = bySize(codecs, averaged).filter((codec) => codec !== FOCUS && !codec.isBaseline);
  const relatives = grouped(codecs, ({ name }) => name.split(":")[0]);
  return [
    FOCUS && codecs.includes(FOCUS) && ratios(`${FOCUS.shown} against each codec`, others.map((other) => [FOCUS, other]), contest),
    ratios("Options against the plain codec", relatives.flatMap(([, [plain, ...variants]]) => variants.map((variant) => [variant, plain])), contest),
  ];
}

/** For each metric its means, then its figure on each kind and each dataset. Many series leave only the kinds.
 * @type {(contest: Contest, prefix: string) => any[]} */
function byDataset(contest, prefix) {
  const { codecs, datasets, averaged } = contest;
  if (datasets.length < 2 && prefix) return [];
  const areMany = datasets.length > ABOUT.mostSeries;
  const kinds = grouped(datasets, ({ kind }) => kind).map(([name, members]) => ({ name, members: contestOf(codecs, members).averaged }));
  return METRICS.filter(({ length }) => length === 0).flatMap((metric) => {
    const names = metric.isError ? ["Median"] : ["Geometric mean", "Arithmetic mean"];
    const means = datasets.length > 1 ? names.map((name) => column(name, metric, averaged, name)) : [];
    const title = prefix ? `${prefix}: ${metric.title}` : metric.title;
    const notes = [...meanNotes(contest, "Averages"), metric.meaning ?? ""];
    const ofKinds = kinds.length > 1 ? kinds.map(({ name, members }) => column(`${name} (${count(members.length)})`, metric, members)) : [];
    if (areMany) return tableView(transposed(grid(titled(metric, title), codecs, [...means, ...ofKinds], notes), "Folder", means.length));
    const byKind = metric.isHeadline && grid(titled(metric, `${title} by kind`), codecs, ofKinds, ["In brackets, how many series a geometric mean covers."]);
    const singles = datasets.map((dataset) => column(dataset.shown, metric, [dataset]));
    return [byKind && tableView(byKind), tableView(grid(titled(metric, title), codecs, [...means, ...singles], notes))];
  });
}

/** Ranges are averaged over the same datasets at every length, as far as half of the datasets go.
 * @type {(contest: Contest, choice: Choice, kind: string) => any[]} */
function ranges(contest, choice, kind) {
  const measured = METRICS.filter(({ name }) => name === "Ranges").map((metric) => ({ metric, fitting: thoseWith(contest.codecs, metric, contest.averaged) }));
  const covered = measured.filter(({ fitting }) => fitting.length > 0 && 2 * fitting.length >= measured[0].fitting.length);
  if (covered.length === 0) return [];
  const datasets = covered[covered.length - 1].fitting;
  const metrics = covered.map(({ metric }) => metric);
  const able = contest.codecs.filter((codec) => mean(codec, metrics[0], datasets));
  const drawn = able.filter(({ hasLine }) => hasLine || !hasAllCodecs(choice));
  /** @type {(title: string, y: string, scale: (length: number) => number) => Plot} */
  const plot = (title, y, scale) => ({
    title: `${kind} range ${title}`,
    x: "Values in a range",
    y,
    notes: [],
    curves: drawn.map((codec) => ({
      codec,
      remark: callMark(codec, metrics[0], datasets),
      points: metrics.map((metric) => [metric.length, Number(mean(codec, metric, datasets)) * scale(metric.length)]).filter(([, rate]) => rate > 0),
    })),
  });
  const plots = [plot("throughput", "Queries a second", () => 1), plot("bandwidth", "Values returned (MB/s)", (length) => length * 8e-6)];
  const share = drawn.length < able.length ? `${drawn.length} of ${able.length} codecs; choose some to see others.` : "";
  const means = over(datasets, "At every length, geometric means");
  const columns = metrics.map((metric) => column(count(metric.length), metric, datasets));
  const table = grid(titled(metrics[0], `${kind} range queries by length`), contest.codecs, columns, [means]);
  return [contest.codecs[0].isLossy === Boolean(FOCUS?.isLossy) && plotsView(plots, drawLines, 520, [share, means]), tableView(table)];
}

/** @type {(contest: Contest, kind: string) => ?HTMLElement} */
function aggregates(contest, kind) {
  const { codecs, averaged } = contest;
  const metrics = METRICS.filter(({ name }) => name === "Aggregates");
  const columns = metrics.map((metric) => column(count(metric.length), metric, thoseWith(codecs, metric, averaged)));
  const notes = ["The sum, minimum and maximum of a range, on the datasets that are long enough for it.", over(averaged)];
  return metrics.length > 0 ? tableView(grid(titled(metrics[0], `${kind} aggregates by length`), codecs, columns, notes)) : null;
}

/** @type {(contest: Contest) => any[]} */
function lossyBounds({ codecs, datasets, averaged }) {
  /** @type {number[]} */
  const bounds = ABOUT.bounds;
  const swept = averaged.filter(({ index }) => codecs.some(({ sweep }) => sweep[0]?.[index] != null));
  /** @type {(codec: Codec, at: number) => ?number} */
  const size = (codec, at) => average(codec.sweep[at], swept);
  const curves = codecs.map((codec) => ({ codec, remark: "", points: bounds.map((bound, at) => [bound, Number(size(codec, at))]).filter(([, y]) => y > 0) }));
  const title = "Lossy size against the error bound";
  const plot = { title, x: "Error bound ε (% of the series' range)", y: "Compression ratio (% of raw size)", notes: [], curves: curves.filter(({ points }) => points.length > 0) };
  const means = [over(swept, "At every ε, geometric means")];
  const columns = bounds.map((bound, at) => ({ name: `${bound} %`, metric: SIZE, cell: (/** @type {Codec} */ codec) => numberCell(size(codec, at), (value) => format(SIZE, value)) }));
  /** @type {(value: ?number) => Cell} */
  const amount = (value) => numberCell(value, (exact) => `${+exact.toPrecision(6)}`);
  const bounded = datasets.length > ABOUT.mostSeries ? [] : datasets.filter(({ epsilon }) => epsilon != null);
  return [
    plotsView([plot], drawLines, 520, means),
    tableView(grid("Lossy compression ratio by ε as a share of the range (% of raw)", codecs, columns, means)),
    tableView({
      title: "Largest measured error (in the data's units)",
      headings: ["Dataset", "ε", ...codecs.map(({ shown }) => shown)].map((name) => ({ name, order: 1 })),
      lines: bounded.map(({ shown, epsilon, index }) => ({ cells: [{ text: shown }, amount(epsilon), ...codecs.map(({ errors }) => amount(errors[index]))] })),
      notes: ["On each dataset, every codec must keep every value within the same bound ε."],
    }),
  ];
}

/** Whether figures that were worked out for the whole run still hold for `choice`.
 * @type {(id: string, choice: Choice) => boolean} */
function stillHolds(id, { codecs, datasets }) {
  const needed = CODECS.filter(({ isInPaper }) => isInPaper || id !== "reproduction");
  return id === "environment" || (datasets.length === DATASETS.length && needed.every((codec) => codecs.includes(codec)));
}

/** A section as its Markdown file has it, without the lines of what is not chosen.
 * @type {(section: any, choice: Choice) => Section} */
function written({ id, title, paragraphs, tables, plots }, choice) {
  if (!stillHolds(id, choice)) {
    const advice = "This is about the whole run, so the choice hides it. For a part, give --codecs and --datasets to neats report.";
    return { id, title, parts: [note([advice])] };
  }
  const [codecs, datasets] = [choice.codecs, choice.datasets].map((chosen) => new Set(chosen.map(({ name }) => name)));
  /** @type {(table: { title: string, header: string[], lines: Line[], notes: string[] }) => ?HTMLElement} */
  const view = (table) => {
    const lines = table.lines.filter(({ codec, dataset }) => (!codec || codecs.has(codec)) && (!dataset || datasets.has(dataset)));
    // Prose has no order.
    const headings = table.header.map((name, at) => ({ name, order: lines.some(({ cells }) => (cells[at].value ?? cells[at].shade) != null) ? 1 : 0 }));
    return tableView({ ...table, headings, lines, keepsGroups: true });
  };
  /** @type {(plot: { title: string, svg: string }) => HTMLElement} */
  const picture = ({ title, svg }) => {
    const image = element("img", { alt: title, src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
    return element("figure", { class: "picture" }, element("h3", {}, title, saver(title, "svg", () => svg)), image);
  };
  return { id, title, parts: [paragraphs.map((/** @type {string} */ words) => element("p", {}, words)), plots.map(picture), tables.map(view)] };
}

/** @type {(choice: Choice) => any[]} */
function pageOf(choice) {
  /** @type {(isEntered: (codec: Codec) => boolean) => Contest} */
  const contest = (isEntered) => contestOf(choice.codecs.filter(isEntered), choice.datasets);
  // The codec that stores summaries is ranked unless the one that it extends may be chosen too.
  const lossless = contest(({ isLossy, isRanked }) => !isLossy && (isRanked || !hasAllCodecs(choice)));
  const lossy = contest(({ isLossy }) => isLossy);
  const [main, other] = (FOCUS?.isLossy ? [lossy, lossless] : [lossless, lossy]).filter(({ datasets }) => datasets.length > 0);
  const caveats = ABOUT.caveats.length > 0 && element("p", { class: "caveat" }, ABOUT.caveats.join(" "));
  if (!main) return [element("p", {}, CODECS.length > 0 ? "Tick a codec and a dataset that it was run on." : ABOUT.machine), caveats];
  /** @type {Section[]} */
  const candidates = [
    { id: "trade-offs", title: "Trade-offs", parts: tradeOffs(main, choice) },
    { id: "standings", title: "Standings", parts: standings(main) },
    { id: "lossless", title: "Lossless", parts: [other === lossless && ranking(lossless), byDataset(lossless, "")] },
    { id: "ranges", title: "Range queries", parts: [ranges(lossless, choice, "Lossless"), ranges(lossy, choice, "Lossy")] },
    { id: "aggregates", title: "Aggregates", parts: [aggregates(contest(({ isLossy }) => !isLossy), "Lossless"), aggregates(lossy, "Lossy")] },
    { id: "lossy", title: "Lossy", parts: [other === lossy && ranking(lossy), lossyBounds(lossy), byDataset(lossy, "Lossy")] },
    ...ABOUT.written.map((/** @type {any} */ section) => written(section, choice)),
  ];
  const sections = candidates.filter(({ parts }) => parts.flat(3).some(Boolean));
  /** Following the link itself would take the choice out of the address.
   * @type {(id: string, words: string) => HTMLElement} */
  const link = (id, words) => {
    const click = (/** @type {Event} */ event) => {
      event.preventDefault();
      all(`#${id}`)[0].focus({ preventScroll: true });
      all(`#${id}`)[0].scrollIntoView();
    };
    return element("a", { href: `#${id}`, click }, words);
  };
  const hasVerdict = ABOUT.verdict && stillHolds("reproduction", choice);
  return [
    headline(main),
    caveats,
    element("nav", {}, sections.map(({ id, title }) => link(id, title))),
    hasVerdict && element("p", { id: "verdict" }, `${ABOUT.verdict}. `, link("reproduction", "Every claim")),
    element("section", { id: "ranking" }, ranking(main), shadeKey()),
    sections.map(({ id, title, parts }) => element("section", { id, tabindex: -1 }, element("h2", {}, title), ...parts)),
  ];
}
