// Draws each .plot from the figure that it holds. Plotly is large, so it loads after the page.
(() => {
  const library = Object.assign(document.createElement("script"), { src: document.currentScript.dataset.plotly });

  function wrap(label, width) {
    const lines = [""];
    for (const word of label.split(" ")) {
      const last = lines.length - 1;
      if (lines[last] && lines[last].length + word.length >= width) lines.push(word);
      else lines[last] += (lines[last] ? " " : "") + word;
    }
    return lines;
  }

  // On a phone, long labels would leave no room for the bars.
  function fit(layout, width) {
    const labels = layout.yaxis?.ticktext;
    if (width > 600) return;
    layout.font.size = 11;
    if (!labels) return;
    const wrapped = labels.map((label) => wrap(label, 22));
    layout.yaxis.ticktext = wrapped.map((lines) => lines.join("<br>"));
    layout.height += labels.length * 13 * Math.max(0, ...wrapped.map((lines) => lines.length - 2));
    Object.assign(layout.xaxis, { nticks: 4, tickangle: 0 });
    if (layout.showlegend) {
      Object.assign(layout.legend, { x: 1, xanchor: "right" });
      layout.height += 30;
    }
  }

  function draw(plot) {
    const { data, layout } = JSON.parse(plot.querySelector("script").textContent);
    fit(layout, plot.clientWidth);
    plot.style.height = `${layout.height}px`;
    return Plotly.newPlot(plot, data, layout, { displayModeBar: false, responsive: true });
  }

  const undrawn = () => document.querySelectorAll(".plot:not(.js-plotly-plot)");

  function drawAll() {
    if (window.Plotly) undrawn().forEach(draw);
    else if (undrawn().length && !library.isConnected) document.head.append(library);
  }

  library.addEventListener("load", drawAll);
  library.addEventListener("error", () => undrawn().forEach((plot) => (plot.hidden = true)));
  document.addEventListener("refreshed", drawAll);
  drawAll();
})();
