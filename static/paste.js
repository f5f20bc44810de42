// A block pasted from a spreadsheet fills a table. The server reads it, by the rules of files.
(() => {
  const address = document.currentScript.dataset.reader;
  let pending;

  async function fill(text, cell, status) {
    const table = cell.closest("table");
    const [[, ...columns], ...rows] = [...table.rows].map((row) => [...row.cells]);
    const inputs = rows.map((row) => row.slice(1).map((each) => each.querySelector(".value")));
    const name = (heading) => (heading.dataset.name ?? heading.firstChild?.textContent ?? "").trim();
    const target = {
      rows: rows.map(([heading]) => name(heading)),
      columns: columns.map(name),
      units: inputs.map((row) => row.map((input) => input?.dataset.unit ?? null)),
      row: cell.parentElement.rowIndex - 1,
      column: cell.cellIndex - 1,
      is_matrix: Boolean(table.closest(".compact, .by-year")),
    };
    const csrfmiddlewaretoken = table.closest("form").elements.csrfmiddlewaretoken.value;
    const body = new URLSearchParams({ text, table: JSON.stringify(target), csrfmiddlewaretoken });
    const { cells, said, fault } = await fetch(address, { method: "POST", body })
      .then((response) => response.json())
      .catch(() => ({ fault: "Le serveur ne répond pas : réessayez." }));
    for (const [row, column, value] of cells ?? []) {
      inputs[row][column].value = value;
      inputs[row][column].dispatchEvent(new Event("input", { bubbles: true }));
    }
    const otherWay = table.closest(".by-year") ? "" : " Déposé comme fichier, un tableau peut avoir d’autres présentations.";
    status.textContent = cells ? said : `Le bloc n’est pas collé. ${fault}${otherWay}`;
    status.className = cells ? "" : "fault";
    if (!cells) status.scrollIntoView({ block: "center" });
    return Boolean(cells);
  }

  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (!event.target.matches("td .value") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const status = event.target.closest(".grid").querySelector("[role=status]");
    const own = Promise.resolve(pending).then(() => fill(text, event.target.closest("td"), status));
    (pending = own).finally(() => (pending = pending === own ? null : pending));
  });

  // A form that is sent meanwhile waits for its block, and stays if the block is refused.
  addEventListener("submit", async (event) => {
    if (!pending) return;
    event.preventDefault();
    event.stopPropagation();
    if (await pending) setTimeout(() => event.target.requestSubmit(event.submitter));
  }, true);
})();
