// A map is a picture. Once it has loaded, it is put in the page itself, where its places answer.
(() => {
  const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

  function point(svg, tip, place) {
    svg.querySelector(".pointed")?.remove();
    tip.hidden = !place;
    if (!place) return;
    // A copy is drawn last, or its neighbours would cover its outline.
    const outline = place.querySelector("path").cloneNode();
    outline.classList.add("pointed");
    svg.firstElementChild.append(outline);
    tip.textContent = place.getAttribute("aria-label");
    const [box, frame] = [place, tip.offsetParent].map((each) => each.getBoundingClientRect());
    const left = box.left + box.width / 2 - tip.offsetWidth / 2 - frame.left;
    tip.style.left = `${Math.max(0, Math.min(left, frame.width - tip.offsetWidth))}px`;
    tip.style.top = `${box.top - frame.top - tip.offsetHeight - 4}px`;
  }

  // The map is one stop of the Tab key, and the arrows go through its places by name.
  function answer(svg, tip) {
    const byName = new Map();
    for (const place of svg.querySelectorAll("a")) {
      const title = place.querySelector("title");
      place.setAttribute("aria-label", title.textContent);
      place.setAttribute("tabindex", -1);
      if (!place.hasAttribute("href")) place.setAttribute("role", "img");
      if (!byName.has(title.textContent)) byName.set(title.textContent, place);
      title.remove();
    }
    const places = [...byName.keys()].sort(new Intl.Collator("fr").compare).map((name) => byName.get(name));
    places[0]?.setAttribute("tabindex", 0);
    for (const name of ["pointerover", "focusin"]) {
      tip.parentElement.addEventListener(name, ({ target }) => point(svg, tip, target.closest("svg a")));
    }
    for (const name of ["pointerleave", "focusout"]) tip.parentElement.addEventListener(name, () => point(svg, tip));
    svg.addEventListener("keydown", (event) => {
      if (event.key === "Escape") point(svg, tip);
      if (!STEPS[event.key]) return;
      event.preventDefault();
      places.at((places.indexOf(event.target) + STEPS[event.key]) % places.length).focus();
    });
  }

  // If this fails, the picture stays.
  async function bringIn(image) {
    if (!image.matches?.("figure.communes img") || !image.naturalWidth) return;
    const response = await fetch(image.src).catch(() => null);
    if (!response?.ok) return;
    const drawn = new DOMParser().parseFromString(await response.text(), "image/svg+xml").documentElement;
    if (!image.isConnected) return;
    const svg = document.adoptNode(drawn);
    svg.setAttribute("role", "group");
    svg.setAttribute("aria-label", "Carte. Les flèches passent d’un lieu au suivant.");
    svg.lastElementChild.setAttribute("aria-hidden", "true");
    const tip = Object.assign(document.createElement("p"), { className: "tip", hidden: true });
    image.replaceWith(svg, tip);
    answer(svg, tip);
  }

  // The maps further down come after the page, and one at a time: a large territory's are heavy to draw.
  addEventListener("load", async () => {
    for (const image of document.querySelectorAll(".atlas img")) {
      if (!image.offsetParent) continue;
      image.loading = "eager";
      await image.decode().catch(() => null);
    }
  });
  document.addEventListener("load", ({ target }) => bringIn(target), true);
  for (const image of document.images) if (image.complete) bringIn(image);
})();
