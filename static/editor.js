// The study's form: totals as you type, resets, and blocks pasted from a spreadsheet.
(() => {
  const form = document.querySelector("[data-preview]");
  const output = form.querySelector("output");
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

  function show({ summary, errors, defaults }) {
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

  // Enter in a field would submit the form, and jump to the top of the page.
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input:not([type=file])")) event.preventDefault();
  });

  form.addEventListener("click", ({ target }) => {
    const scope = target.matches(".reset") ? target.closest("td") : target.matches("[data-reset-all]") && target.closest(".grid");
    if (!scope) return;
    scope.querySelectorAll(".value").forEach((input) => set(input, ""));
    if (target.matches(".reset")) scope.querySelector(".value").focus();
  });

  for (const section of form.querySelectorAll("[data-section]")) {
    section.open ||= [...section.querySelectorAll(".value")].some((input) => input.value);
  }

  const fold = (text) => text.normalize("NFD").toLowerCase().replace(/[^a-z0-9]/g, "");
  const isLabel = (text) => /\p{L}{3}/u.test(text);

  // Where each line, or column, of a block goes: by its label if it has one, or else in order.
  function places(labels, count, start, names) {
    if (!labels) return Array.from({ length: count }, (_, step) => start + step);
    return labels.map((label) => names.findIndex((name, position) => position && fold(name.textContent) === fold(label)));
  }

  form.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (!event.target.matches(".value") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const cell = event.target.closest("td"), table = cell.closest("table");
    let block = text.split(/\r?\n/).map((line) => line.split("\t"));
    const first = block[0].slice(block[0].length > 1 ? 1 : 0);
    const header = block.length > 1 && first.every((word) => isLabel(word) || !word) && first.some(isLabel) ? block.shift() : null;
    const labels = block[0].length > 1 && block.some((line) => isLabel(line[0])) ? block.map((line) => line.shift()) : null;
    const width = Math.max(...block.map((line) => line.length));
    const heads = [...table.rows[0].cells];
    const headings = header && table.closest(".compact") ? header.slice(-width) : null;
    const rows = places(labels, block.length, cell.parentElement.rowIndex, [...table.rows].map((row) => row.cells[0]));
    const columns = places(headings, width, labels && table.closest(".compact") ? 1 : cell.cellIndex, heads);
    const lost = new Set();
    let filled = 0;
    block.forEach((line, i) => line.forEach((value, j) => {
      const input = table.rows[rows[i]]?.cells[columns[j]]?.querySelector(".value");
      if (input) {
        set(input, value.trim());
        filled += 1;
      } else if (value.trim()) lost.add(labels ? `${labels[i]} (${value})` : value);
    }));
    const status = table.closest(".grid").querySelector("[role=status]");
    status.textContent = `Cellules collées : ${filled}.` + (lost.size ? ` Sans place dans le tableau : ${[...lost].join(" ; ")}.` : "");
    status.classList.toggle("fault", lost.size > 0);
    if (lost.size) status.scrollIntoView({ block: "nearest" });
  });
})();
