// What a reader does, and what the page then shows.
const all = (selector) => [...document.querySelectorAll(selector)], seen = {}, pause = () => new Promise(setTimeout);
const views = () => [...new Set(all(".plot").map(({ viewBox: { baseVal: v } }) => `${Math.round(v.x)} ${Math.round(v.width)}`))];
const shown = (selector) => all(selector).filter((element) => element.getClientRects().length && !element.style.display).length;
const choose = (id, value) => { all(`#${id}`)[0].value = value; all("#controls")[0].dispatchEvent(new Event("change")); };
(async () => {
  const chart = all("svg.timed")[0], box = chart.getBoundingClientRect(), point = (type, clientX, buttons) =>
    chart.dispatchEvent(new PointerEvent(type, { clientX, buttons, bubbles: true }));
  await pause(); seen.whole = views();
  all("[name=in]")[0].click(); await pause(); seen.zoomed = views(); seen.range = all("output")[0].textContent;
  point("pointerdown", 500, 1); point("pointermove", 500 - (0.2 * chart.dataset.width * box.width) / chart.viewBox.baseVal.width, 1);
  await pause(); seen.dragged = views();
  choose("port", "1"); await pause(); seen.byPort = [shown(".timed > g[data-ships]"), shown("figure")];
  choose("port", ""); choose("ship", "1"); await pause(); seen.byShip = [shown(".timed > g[data-ships]"), shown("figure")];
  all("[name=whole]")[0].click(); choose("ship", ""); await pause();
  all("[data-port]")[1].dispatchEvent(new PointerEvent("pointerover", { bubbles: true }));
  seen.tip = all("#tip")[0].textContent; seen.label = all(".labels text")[0].textContent; seen.images = all("img").length;
  document.title = JSON.stringify(seen);
})();
