// A planner's tasks, in a frame of a given size.
const all = (selector) => [...document.querySelectorAll(selector)], seen = {}, pause = () => new Promise((done) => setTimeout(done, 20));
const shown = (selector) => all(selector).filter((element) => element.getClientRects().length);
const box = (element) => element.getBoundingClientRect(), text = (selector) => all(selector)[0].textContent;
const choose = async (id, value) => { all(`#${id}`)[0].value = value; all("#controls")[0].dispatchEvent(new Event("change")); await pause(); };
addEventListener("load", async () => {
  await pause();
  seen.sideways = document.documentElement.scrollWidth - document.documentElement.clientWidth;
  seen.firstScreen = Math.max(...all("#dry, #total, #period, #week").map((element) => box(element).bottom));
  seen.letters = Math.min(...shown("svg[data-lane] text").map((element) => box(element).height));
  seen.misnamed = all(".labels text").filter((label) => {
    const under = [...label.parentNode.parentNode.querySelectorAll("[data-port]")].map(box);
    return under.filter(({ left }) => left > box(label).left - 2 && left < box(label).right - 2).length !== 1;
  }).length;
  seen.named = all(".labels text").length;
  seen.cut = shown(".hold").filter((hold) => hold.scrollWidth > hold.clientWidth).length;
  await choose("port", "4");
  seen.ports = [...new Set(shown("#calls tbody tr").map((row) => row.cells[3].textContent))];
  seen.rows = shown("#calls tbody tr").length; seen.filtered = text("#filtered");
  all("[name=in]")[0].click(); await pause(); seen.zoomedRows = shown("#calls tbody tr").length;
  for (let turn = 0; turn < 12; turn++) all("[name=in]")[0].click();
  await pause(); seen.nothing = shown("#nothing").length;
  all("[name=whole]")[0].click(); all("#port")[0].value = ""; dispatchEvent(new Event("pageshow")); await pause();
  seen.afterBack = shown("#calls tbody tr").length;
  const mark = all("[data-port]").at(-1);
  mark.dispatchEvent(new PointerEvent("pointerover", { bubbles: true, clientX: innerWidth - 5, clientY: 50 }));
  seen.tipOver = box(all("#tip")[0]).right - innerWidth;
  dispatchEvent(new Event("scroll")); seen.tipAfterScroll = shown("#tip").length;
  parent.postMessage(JSON.stringify(seen), "*");
});
