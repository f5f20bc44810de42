// Comforts only: every page works without them.
document.documentElement.classList.add("js");

// Search as you type.
for (const form of document.querySelectorAll("[data-search]")) {
  const results = document.querySelector(form.dataset.search);
  const input = form.querySelector("[type=search]");
  let timer, pending;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(async () => {
      pending?.abort();
      pending = new AbortController();
      const query = new URLSearchParams(new FormData(form));
      try {
        const response = await fetch(`${form.action}?${query}&fragment`, { signal: pending.signal });
        if (response.ok) results.innerHTML = await response.text();
      } catch {
        // A newer search took over, or the network is down: the button still submits.
      }
    }, 120);
  });
  for (const area of [input, results]) {
    area.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      const stops = [input, ...results.querySelectorAll("a")];
      stops[stops.indexOf(document.activeElement) + step]?.focus();
      event.preventDefault();
    });
  }
}

// A figure's explanation opens over the page.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href*='calcul=']");
  const dialog = document.querySelector("dialog");
  if (!link || !dialog || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  try {
    const html = await (await fetch(link.href)).text();
    const explanation = new DOMParser().parseFromString(html, "text/html").getElementById("calcul");
    dialog.querySelector(":scope > div").replaceChildren(document.adoptNode(explanation));
    dialog.showModal();
  } catch {
    location.assign(link.href);
  }
});

// Copy buttons.
async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Browsers keep that API from pages served over plain HTTP, as on an intranet.
  const area = Object.assign(document.createElement("textarea"), { value: text });
  document.body.append(area);
  area.select();
  const done = document.execCommand("copy");
  area.remove();
  if (!done) throw new Error("refused");
}

document.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  const status = button.parentElement.querySelector("[role=status]");
  try {
    await copy(button.dataset.copy);
    status.textContent = "Copié.";
  } catch {
    status.textContent = "Le navigateur refuse la copie : sélectionnez le texte.";
  }
});
