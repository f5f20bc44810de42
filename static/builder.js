// The plan builder: its lines' figures, its total, its charts and its warnings follow what is typed.
(() => {
  const form = document.querySelector("[data-preview]");
  const outlook = document.getElementById("outlook");
  let timer, pending;

  async function preview() {
    pending?.abort();
    pending = new AbortController();
    const body = new URLSearchParams(new FormData(form));
    try {
      const response = await fetch(form.dataset.preview, { method: "POST", body, signal: pending.signal });
      if (!response.ok) throw new Error("refused");
      show(new DOMParser().parseFromString(await response.text(), "text/html"));
    } catch (error) {
      if (error.name === "AbortError") return;
      document.getElementById("total").textContent = "Aperçu indisponible : utilisez « Calculer ».";
      outlook.classList.add("stale");
    }
  }

  // While a field is wrong the charts stay, faded: the page would jump at every key otherwise.
  function show(fresh) {
    const isWrong = Boolean(fresh.querySelector("#faults li"));
    outlook.classList.toggle("stale", isWrong);
    for (const id of isWrong ? ["total", "faults"] : ["total", "faults", "outlook", "remarks"]) {
      const part = document.getElementById(id);
      part.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
      part.replaceChildren(...document.adoptNode(fresh.getElementById(id)).childNodes);
    }
    for (const line of form.querySelectorAll(".outcome > span")) {
      line.textContent = fresh.getElementById(line.id)?.textContent ?? "";
    }
    const listed = [...document.querySelectorAll("#faults li")];
    const faults = new Map(listed.map(({ dataset }) => [dataset.field, dataset.fault]));
    for (const fault of form.querySelectorAll(".fault[id^='plan.']")) {
      const name = fault.id.replace(/-fault$/, "");
      fault.textContent = faults.get(name) ?? "";
      form.elements[name].setAttribute("aria-invalid", faults.has(name));
    }
    document.dispatchEvent(new Event("refreshed"));
  }

  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(preview, 300);
  });
})();
