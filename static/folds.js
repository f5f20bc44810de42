// A diagnostic's folded sections: fetched when they open, and all printed by the PDF button.
(() => {
  const ATTEMPTS = 4;
  const LONGEST_WAIT_S = 5;
  const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  const all = (selector) => [...document.querySelectorAll(selector)];

  // The text at an address, or null. A busy server says how long to wait, and is asked again if that is short.
  async function textAt(url) {
    for (let attempt = 1; ; attempt++) {
      const response = await fetch(url).catch(() => null);
      if (response?.ok) return response.text().catch(() => null);
      const waitS = Number(response?.headers.get("Retry-After"));
      if (response?.status !== 429 || waitS > LONGEST_WAIT_S || attempt === ATTEMPTS) return null;
      await pause(waitS);
    }
  }

  function fill(fold, html) {
    fold.querySelector("div").innerHTML = html;
    delete fold.dataset.fetch;
  }

  // If this fails, the link that the fold holds still works.
  async function load(fold) {
    if (!fold.open || !("fetch" in fold.dataset)) return;
    const html = await textAt(fold.querySelector("a").href.replace("#", "&fragment#"));
    if (html !== null) fill(fold, html);
  }

  document.addEventListener("toggle", ({ target }) => load(target), true);
  all("[data-fetch]").forEach(load); // any that was opened before this script came

  // In one request: the server takes few heavy reads at once from a visitor.
  async function fillAll(url) {
    const html = all("[data-fetch]").length ? await textAt(url) : null;
    const whole = new DOMParser().parseFromString(html ?? "", "text/html");
    for (const fold of all("[data-fetch]")) {
      const filled = whole.querySelector(`#${fold.id} > div`);
      if (filled) fill(fold, filled.innerHTML);
    }
  }

  // Gives the map's title if it cannot be had.
  async function loadMap(image) {
    image.loading = "eager";
    if (image.complete && !image.naturalWidth) image.setAttribute("src", image.getAttribute("src"));
    return image.decode().then(() => null, () => image.closest("figure").querySelector("strong").textContent);
  }

  // Opens every section, and gives the titles of those that could not be fetched.
  async function unfold(url) {
    await fillAll(url);
    for (const fold of all(".fold:not(.screen, [data-fetch]), details.note")) fold.open = true;
    const maps = await Promise.all(all("figure.communes img").map(loadMap));
    // Charts over time are drawn once their fold is open, by a library that may still have to load.
    const undrawn = () => all(".plot:not(.js-plotly-plot)");
    for (let waitedS = 0; waitedS < 15 && undrawn().some((plot) => !plot.hidden); waitedS += 0.2) await pause(0.2);
    const charts = undrawn().map((plot) => plot.closest("figure").querySelector("strong").textContent);
    const folds = all("[data-fetch] > summary").map((summary) => summary.textContent);
    return [...new Set([...folds, ...maps.filter(Boolean), ...charts])];
  }

  document.addEventListener("click", async (event) => {
    if (event.target.closest("[data-print-anyway]")) return print();
    const button = event.target.closest("[data-print]");
    if (!button) return;
    const status = document.getElementById("print-status");
    const notice = document.getElementById("print-gaps");
    button.disabled = true;
    status.textContent = "Préparation de toutes les sections…";
    const missing = await unfold(button.dataset.print);
    button.disabled = false;
    status.textContent = "";
    const items = missing.map((textContent) => Object.assign(document.createElement("li"), { textContent }));
    notice.querySelector("ul").replaceChildren(...items);
    notice.hidden = !missing.length;
    document.getElementById("printed-gaps")?.remove();
    if (!missing.length) return print();
    // On paper it heads the first page, so that no copy passes for whole.
    const copy = Object.assign(notice.cloneNode(true), { id: "printed-gaps" });
    copy.classList.replace("screen", "paper");
    document.querySelector("main").prepend(copy);
    notice.scrollIntoView({ block: "nearest" });
  });
})();
