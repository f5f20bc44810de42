// The study's form: totals as you type, and resets.
(() => {
  const form = document.querySelector("[data-preview]");
  const output = form.querySelector("output");
  const make = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  let timer, pending;

  async function preview() {
    pending?.abort();
    pending = new AbortController();
    const body = new URLSearchParams([...new FormData(form)].filter(([, value]) => typeof value === "string" && value));
    try {
      const response = await fetch(form.dataset.preview, { method: "POST", body, signal: pending.signal });
      show(await response.json());
    } catch (error) {
      if (error.name !== "AbortError") output.textContent = "Aperçu indisponible : le serveur ne répond pas.";
    }
  }

  function show({ summary, warnings, errors, defaults }) {
    const alerts = form.querySelector(".alerts");
    alerts.hidden = !warnings.length;
    alerts.querySelector("ul").replaceChildren(...warnings.map((warning) => make("li", warning)));
    output.textContent = summary;
    for (const field of form.querySelectorAll("[aria-describedby]")) {
      document.getElementById(`${field.name}-fault`).textContent = errors[field.name] ?? "";
      field.setAttribute("aria-invalid", field.name in errors);
      if (field.matches(".value") && field.name in defaults) {
        field.placeholder = field.closest("td").querySelector("[data-default]").textContent = defaults[field.name];
      }
    }
  }

  function set(input, text) {
    input.value = text;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(preview, 250);
  });

  // A figure typed over our estimate is the user's own: the estimate's source and period go.
  for (const { dataset } of form.querySelectorAll("[data-estimates]")) {
    form.elements[dataset.estimates].addEventListener("input", () => {
      const [source, period] = ["notes", "periods"].map((kind) => form.elements[`${kind}.${dataset.estimates}`]);
      if (source.value === dataset.source) source.value = period.value = "";
    });
  }

  addEventListener("pageshow", () => form.querySelector(".value:not(:placeholder-shown)") && preview());

  // Enter in a field would submit the form, and jump to the top of the page.
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input:not([type=file])")) event.preventDefault();
  });

  form.addEventListener("click", ({ target }) => {
    const wholeGrid = target.matches("[data-reset-all]") && target.closest(".grid");
    const scope = target.matches(".reset") ? target.closest("td") : wholeGrid;
    if (!scope) return;
    scope.querySelectorAll(".value").forEach((input) => set(input, ""));
    if (target.matches(".reset")) scope.querySelector(".value").focus();
  });

  addEventListener("pageshow", () => {
    for (const section of form.querySelectorAll("[data-section]")) {
      section.open ||= [...section.querySelectorAll(".value")].some((input) => input.value);
    }
  });
})();
