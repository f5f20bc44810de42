// A block pasted from a spreadsheet fills a table: all of it, or none of it with the reason why.
(() => {
  const fold = (text) => text.normalize("NFD").toLowerCase().replace(/[^a-z0-9]/g, "");
  const isWord = (text) => /\p{L}{2}/u.test(text) && !/^[\d\s.,−-]+ha$/.test(text.trim());

  // Where each line, or column, goes: by its label if it has one, or else in order.
  function places(labels, count, start, names) {
    if (!labels) return Array.from({ length: count }, (_, step) => start + step);
    const known = names.map((name) => fold(name.dataset.name ?? name.textContent));
    return labels.map((label) => (/^total/i.test(label) ? null : known.indexOf(fold(label), 1)));
  }

  // Each field with its text; throws a sentence if the block does not fit.
  function plan(block, cell) {
    const table = cell.closest("table"), ofChanges = table.closest(".compact"), byYear = table.closest(".by-year");
    const matrix = ofChanges || byYear;
    const first = block[0].slice(block[0].length > 1 ? 1 : 0);
    const areYears = byYear && first.every((text, step) => /^20[0-5]\d$/.test(text.trim()) && text - first[0] === step);
    const areWords = first.some(isWord) && !first.some((text) => /^[\d\s.,−-]+$/.test(text));
    const header = block.length > 1 && (areYears || areWords) ? block.shift() : null;
    const labels = block[0].length > 1 && block.some((line) => isWord(line[0])) ? block.map((line) => line.shift().trim()) : null;
    const width = Math.max(...block.map((line) => line.length));
    if (header?.some((text) => /\bk?m[²2]|%/i.test(text))) throw "son en-tête annonce des m², des km² ou des pourcentages";
    if (labels && new Set(labels.map(fold)).size < labels.length) throw "un libellé y figure deux fois";
    if (labels && !matrix && width > 1) throw "il a plusieurs colonnes de valeurs : copiez-en une à la fois";
    const rows = places(labels, block.length, cell.parentElement.rowIndex, [...table.rows].map((row) => row.cells[0]));
    const columns = places(matrix && header?.slice(-width), width, labels && matrix ? 1 : cell.cellIndex, [...table.rows[0].cells]);
    return block.flatMap((line, i) => line.flatMap((text, j) => {
      const input = table.rows[rows[i]]?.cells[columns[j]]?.querySelector(".value");
      const aside = rows[i] === null || columns[j] === null || (ofChanges && rows[i] === columns[j] && rows[i] > 0);
      if (aside || !(input || text.trim())) return [];
      if (!input) throw `« ${[labels?.[i], text].filter(Boolean).join(" ")} » n’y a pas de place`;
      return [[input, text.trim()]];
    }));
  }

  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (!event.target.matches(".value") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const status = event.target.closest(".grid").querySelector("[role=status]");
    try {
      const cells = plan(text.split(/\r?\n/).map((line) => line.split("\t")), event.target.closest("td"));
      for (const [input, value] of cells) {
        input.value = value;
        input.dispatchEvent(new Event("input", { bubbles: true }));
      }
      status.textContent = `Cellules collées : ${cells.length}.`;
      status.className = "";
    } catch (reason) {
      const otherWay = event.target.closest(".by-year") ? "" : " « Importer un fichier » accepte d’autres présentations.";
      status.textContent = `Le bloc n’est pas collé : ${reason}.${otherWay}`;
      status.className = "fault";
      status.scrollIntoView({ block: "center" });
    }
  });
})();
