// Comforts only: every page works without them.
document.documentElement.classList.add("js");

// A grouping's name, typed but not yet sent, goes along with whatever adds or removes a member.
for (const input of document.querySelectorAll("[data-carried]")) {
  document.addEventListener("formdata", ({ target, formData }) => {
    if (target !== input.form && input.value) formData.set(input.name, input.value);
  }, true);
  document.addEventListener("click", ({ target }) => {
    const link = target.closest(".found a[href]");
    if (!link || !input.value) return;
    const address = new URL(link.href);
    address.searchParams.set(input.name, input.value);
    link.href = address;
  });
}

// Search as you type.
for (const form of document.querySelectorAll("[data-search]")) {
  const results = document.querySelector(form.dataset.search);
  const input = form.querySelector("[type=search]");
  let timer, pending;

  // The link that has the focus is about to go: the keyboard would be sent back to the page's top.
  function show(html) {
    const focused = results.contains(document.activeElement) && document.activeElement.href;
    results.innerHTML = html;
    results.setAttribute("aria-busy", "false");
    if (focused) ([...results.querySelectorAll("a")].find((link) => link.href === focused) ?? input).focus();
  }

  // The list is busy for as long as it answers something other than what the box holds.
  function search() {
    clearTimeout(timer);
    pending?.abort();
    const { signal } = (pending = new AbortController());
    results.setAttribute("aria-busy", "true");
    timer = setTimeout(async () => {
      const query = new URLSearchParams(new FormData(form));
      let html = "";
      try {
        const response = await fetch(`${form.action}?${query}&fragment`, { signal });
        if (response.ok) html = await response.text();
      } catch {
        // A newer search took over, or the network is down: the button still submits.
      }
      if (!signal.aborted) show(html);
    }, 120);
  }

  input.addEventListener("input", search);
  if (input.value !== input.defaultValue) search(); // typed before this script came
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
    status.textContent = button.dataset.copied ?? "Copié.";
  } catch {
    status.textContent = "Le navigateur refuse la copie : sélectionnez le texte.";
  }
});

// A secret link holds its key after the #: hand it over, and keep it out of the history.
const door = document.querySelector("[data-door]");
if (door) {
  const knock = () => {
    if (!location.hash) return;
    door.elements.key.value = location.hash;
    history.replaceState(null, "", location.pathname);
    door.submit();
  };
  addEventListener("hashchange", knock);
  knock();
}

// Work in progress: #live is fetched again for as long as it asks to be.
async function poll(delay) {
  const live = document.querySelector("#live[data-poll]");
  if (!live) return;
  try {
    const response = await fetch(live.dataset.poll);
    if (response.status === 404) return location.reload();
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("live");
    if (fresh.textContent !== live.textContent) {
      live.replaceWith(document.adoptNode(fresh));
      document.dispatchEvent(new Event("refreshed"));
    }
  } catch {
    // The server is restarting: try again.
  }
  setTimeout(poll, delay, Math.min(delay * 1.5, 2000));
}
setTimeout(poll, 200, 300);

document.addEventListener("click", (event) => {
  const question = event.target.closest("[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-tick]")) return;
  for (const box of document.getElementsByName(target.dataset.tick)) box.checked = target.checked;
});

// A file that the server would refuse is refused here, before the form is left.
for (const input of document.querySelectorAll("[data-most-mb]")) {
  input.addEventListener("change", () => {
    const most = input.dataset.mostMb;
    if ([...input.files].reduce((sum, file) => sum + file.size, 0) <= most * 1e6) return;
    input.value = "";
    alert(`Ce fichier dépasse la limite de ${most} Mo.`);
  });
}

// Leaving a form with unsaved work asks first, and a double click sends it once.
// Such a form may come after the page, once a computation has ended.
let sentAt = -Infinity;
const justSent = () => performance.now() - sentAt < 2000;
document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-carried]")) target.closest("[data-guard]")?.setAttribute("data-guard", "unsaved");
});
document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-guard]")) return;
  if (justSent() && event.submitter?.value.startsWith("save")) event.preventDefault();
  sentAt = performance.now();
  if (event.submitter?.matches("[data-download]")) setTimeout(() => (sentAt = -Infinity), 300);
});
addEventListener("pageshow", () => (sentAt = -Infinity)); // after Back, a save is a new one
addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-guard=unsaved]") && !justSent()) event.preventDefault();
});

// When Back reloads a form, the browser puts back what was typed. It is then still the form that was
// sent, and takes back its id. A page that answers a POST needs none of this: its id stays the same.
const formId = document.querySelector("[data-resumable]");
if (formId?.value.endsWith(".")) {
  const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  const basedOn = formId.dataset.resumable;
  if (cameBack && history.state?.basedOn === basedOn) formId.value = history.state.formId;
  formId.form.addEventListener("submit", () => history.replaceState({ basedOn, formId: formId.value }, ""));
}

for (const form of document.querySelectorAll("[data-upload]")) {
  form.addEventListener("submit", () => (form.querySelector("[role=status]").textContent = "Envoi des fichiers en cours…"));
}

// While a large map is measured, its form waits, and is sent again once the job has ended.
async function awaitMeasure(card) {
  const html = await fetch(card.dataset.measuring).then((response) => response.text(), () => null);
  const progress = new DOMParser().parseFromString(html ?? "", "text/html").getElementById("progress");
  if (progress) card.querySelector("progress").value = progress.value;
  if (progress || html === null) return setTimeout(awaitMeasure, 1000, card);
  const form = card.closest("form");
  form.requestSubmit(form.querySelector("[value=import-review]"));
}
document.querySelectorAll("[data-measuring]").forEach(awaitMeasure);
