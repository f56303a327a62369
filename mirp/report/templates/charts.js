// Zoom, pan, filter and hover for the charts over time, which are complete without it.
// A chart's marks lie in inner <svg class="plot"> elements, in thousandths of the time shown, so a zoom only sets their
// viewBox. Ships and ports are known by number. Their names are read from the page as text, and written as text.
(() => {
  "use strict";
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];

  // On a phone, a table of many columns shows each row as a few lines, with the headings beside the cells.
  for (const table of all("table").filter((each) => each.tHead?.rows[0].cells.length > 3)) {
    const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent.trim());
    table.classList.add("stacked");
    for (const cell of all("td", table)) if (cell.textContent.trim()) cell.dataset.label = headings[cell.cellIndex];
  }

  const bar = document.getElementById("controls");
  if (!bar) return;
  const WHOLE = 1000, NARROWEST = 0.5, STEP = 2, MOST_LABELS = 14, LETTER = 6.5, DAY = 864e5;
  // A wide chart is drawn for this width. In less it is drawn narrower, so that its text keeps its size.
  const WIDE = 1100, MARGIN = 15, TICK_ROOM = 70, SHORTEST_NAME = 3;
  const { until, horizon, start, unit } = Object.fromEntries(Object.entries(bar.dataset).map(([key, text]) => [key, +text]));
  const choosers = { ship: bar.querySelector("#ship"), port: bar.querySelector("#port") };
  const charts = all("svg.timed"), tip = document.getElementById("tip");
  let from = 0, span = WHOLE, drawing = false;

  const draw = (parent, tag, attributes, text) => {
    const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text ?? "";
  };

  // Ticks

  const roundStep = (rough) => {
    const decade = 10 ** Math.floor(Math.log10(rough));
    return decade * [1, 2, 5, 10].find((multiple) => decade * multiple >= rough);
  };
  const multiples = (low, high, step) =>
    Array.from({ length: Math.floor(high / step) - Math.ceil(low / step) + 1 }, (_, n) => (Math.ceil(low / step) + n) * step);
  const asDate = (ms, options) => new Date(ms).toLocaleString("en-GB", { timeZone: "UTC", ...options });
  const DATE = { day: "numeric", month: "short" }, CLOCK = { hour: "2-digit", minute: "2-digit" };
  const asNumber = (time) => time.toLocaleString("en-US", { maximumSignificantDigits: 7 });

  function ticks(most) {
    const low = (from / WHOLE) * until, high = ((from + span) / WHOLE) * until, rough = (high - low) / most;
    if (!unit) return multiples(low, high, roundStep(rough)).map((time) => [time, asNumber(time)]);
    const days = (rough * unit) / DAY;
    const step = DAY * ([1 / 96, 1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 7, 14, 28].find((d) => d >= days) ?? roundStep(days));
    const midnight = Math.floor(start / DAY) * DAY;
    return multiples(start + low * unit - midnight, start + high * unit - midnight, step)
      .map((ms) => Math.round(midnight + ms))
      .map((ms) => [(ms - start) / unit, asDate(ms, ms % DAY ? CLOCK : DATE)]);
  }

  // Drawing

  function fit(chart) {
    const wide = Math.min(WIDE, document.querySelector("section").clientWidth), width = wide - MARGIN - chart.dataset.left;
    Object.assign(chart.dataset, { width, most: Math.max(2, Math.floor(width / TICK_ROOM)) });
    chart.setAttribute("viewBox", `0 0 ${wide} ${+chart.dataset.bottom + 22}`);
    for (const plot of all(".plot", chart)) plot.setAttribute("width", width);
    for (const mark of all(".beyond", chart)) mark.setAttribute("x", wide - MARGIN + 2);
  }

  function redraw() {
    drawing = false;
    const marks = new Map();
    for (const chart of charts) {
      if (chart.dataset.lane) fit(chart);
      const { left, width, most, bottom } = chart.dataset;
      const x = (at) => +left + ((at - from) / span) * width, seen = (at) => at >= from - 1e-6 && at <= from + span + 1e-6;
      for (const plot of all(".plot", chart)) plot.setAttribute("viewBox", `${from} 0 ${span} ${plot.getAttribute("height")}`);
      for (const pin of all(".fault", chart)) {
        pin.setAttribute("cx", x(pin.dataset.at));
        pin.style.display = seen(pin.dataset.at) ? "" : "none";
      }
      const axis = chart.querySelector(".axis"), isSmall = chart.closest("figure");
      axis.replaceChildren();
      if (!marks.has(most)) marks.set(most, ticks(+most));
      for (const [time, label] of marks.get(most)) {
        const at = x((WHOLE * time) / until);
        if (!isSmall) draw(axis, "path", { d: `M${at} 18V${bottom}`, stroke: "#e6eaee" });
        for (const y of isSmall ? [+bottom] : [12, +bottom + 15]) draw(axis, "text", { x: at, y }, label);
      }
      const end = (WHOLE * horizon) / until;
      if (!isSmall && seen(end)) draw(axis, "path", { d: `M${x(end)} 18V${bottom}`, stroke: "#1d2733", "stroke-dasharray": "4 3" });
      for (const labels of all(".labels", chart)) nameCalls(labels, x, seen);
    }
    const shown = (at) => (unit ? asDate(start + (at / WHOLE) * until * unit, { ...DATE, ...CLOCK }) : asNumber(+((at / WHOLE) * until).toPrecision(5)));
    const range = (bar.querySelector("output").textContent = `${shown(from)} to ${shown(from + span)}`);
    const named = Object.entries(choosers).filter(([, chooser]) => chooser.value).map(([kind, chooser]) => `${kind} ${chooser.selectedOptions[0].textContent.trim()}`);
    const isWhole = !named.length && span === WHOLE;
    document.getElementById("filtered").textContent = isWhole ? "" : `The schedules, calls and stocks show only ${[...named, range].join(", ")}.`;
    for (const row of all("[data-times]")) {
      const [start, end] = row.dataset.times.split(" ").map(Number);
      row.hidden = span < WHOLE && (end < from || start > from + span);
    }
    const nothing = document.getElementById("nothing");
    if (nothing) nothing.hidden = all("#calls [data-times]:not([data-absent])").some((row) => !row.hidden && !row.style.display);
  }

  // A name stops short of the next call. It may be cut, so long as no other port's begins the same.
  const names = all("option", choosers.port).slice(1).map((option) => option.textContent.trim());
  function nameWithin(port, room) {
    const name = names[port], letters = Math.floor(room / LETTER), cut = name.slice(0, letters - 1);
    if (name.length <= letters) return name;
    return cut.length >= SHORTEST_NAME && !names.some((other) => other !== name && other.startsWith(cut)) ? `${cut}.` : "";
  }

  function nameCalls(labels, x, seen) {
    labels.calls ??= all("[data-port]", labels.parentNode).map((call) => [+call.getAttribute("x"), call]);
    const calls = labels.calls.filter(([at]) => seen(at));
    const wanted = ([, call]) => !("unnamed" in call.dataset || call.classList.contains("faint"));
    labels.replaceChildren();
    if (labels.dataset.thin && calls.filter(wanted).length > MOST_LABELS) return;
    calls.forEach(([at, call], place) => {
      const name = wanted([at, call]) && nameWithin(call.dataset.port, x(calls[place + 1]?.[0] ?? from + span) - x(at));
      if (name) draw(labels, "text", { x: x(at), y: 13 }, name);
    });
  }

  function show(newFrom, newSpan) {
    span = Math.min(WHOLE, Math.max(NARROWEST, newSpan));
    from = Math.min(WHOLE - span, Math.max(0, newFrom));
    if (!drawing) setTimeout(redraw);
    drawing = true;
  }

  function zoom(factor, share = 0.5) {
    const newSpan = Math.min(WHOLE, Math.max(NARROWEST, span / factor));
    show(from + share * (span - newSpan), newSpan);
  }

  // Filters

  function filter() {
    const chosen = Object.entries(choosers).filter(([, chooser]) => chooser.value).map(([kind, chooser]) => [kind, chooser.value]);
    for (const row of all("[data-ships]")) {
      const wanted = chosen.every(([kind, number]) => row.dataset[`${kind}s`].split(" ").includes(number));
      row.style.display = wanted ? "" : "none";
      if (wanted && chosen.length) row.closest("details")?.setAttribute("open", "");
    }
    for (const call of all("[data-ship], [data-port]")) {
      call.classList.toggle("faint", chosen.some(([kind, number]) => (call.dataset[kind] ?? number) !== number));
    }
    for (const chart of charts.filter((each) => each.dataset.lane)) {
      const lanes = all("[data-ships]", chart).filter((lane) => !lane.style.display);
      lanes.forEach((lane, place) => lane.setAttribute("transform", `translate(0 ${24 + place * chart.dataset.lane})`));
      chart.dataset.bottom = 24 + lanes.length * chart.dataset.lane;
      chart.style.display = lanes.length ? "" : "none";
    }
    show(from, span);
  }

  // The pointer

  const shareAt = (chart, event) => {
    const box = chart.getBoundingClientRect();
    return (((event.clientX - box.left) / box.width) * chart.viewBox.baseVal.width - chart.dataset.left) / chart.dataset.width;
  };
  for (const chart of charts) {
    let held = null;
    chart.addEventListener("pointerdown", (event) => (held = from + span * shareAt(chart, event)));
    chart.addEventListener("pointermove", (event) => {
      held = event.buttons ? held : null;
      if (held !== null) show(held - span * shareAt(chart, event), span);
    });
    chart.addEventListener("dblclick", (event) => zoom(event.shiftKey ? 1 / STEP : STEP, shareAt(chart, event)));
    // The wheel alone must still scroll the page. A pinch on a touchpad comes as a wheel with Ctrl.
    const onWheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(STEP ** (-Math.max(-50, Math.min(50, event.deltaY)) / 100), shareAt(chart, event));
    };
    chart.addEventListener("wheel", onWheel, { passive: false });
  }

  document.addEventListener("pointerover", (event) => {
    const mark = event.target, title = mark.ownerSVGElement && mark.querySelector(":scope > title");
    if (title) {
      // The browser would show it a second time, later.
      mark.setAttribute("aria-label", title.textContent);
      title.remove();
    }
    tip.textContent = (mark.ownerSVGElement && mark.getAttribute("aria-label")) || "";
    tip.hidden = !tip.textContent;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, document.documentElement.clientWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
  });

  const actions = {
    in: () => zoom(STEP),
    out: () => zoom(1 / STEP),
    earlier: () => show(from - span / 2, span),
    later: () => show(from + span / 2, span),
    whole: () => show(0, WHOLE),
  };
  for (const button of all("button", bar)) button.addEventListener("click", actions[button.name]);
  bar.addEventListener("change", filter);
  addEventListener("scroll", () => (tip.hidden = true), true);
  addEventListener("resize", () => show(from, span));
  addEventListener("beforeprint", redraw);
  // On Back, a browser restores the selects after the script has run.
  addEventListener("pageshow", () => setTimeout(filter));
  bar.hidden = false;
  filter();
})();
