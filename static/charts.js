// Draws each .plot from the figure that it holds. Plotly is large, so it loads after the page.
(() => {
  const library = Object.assign(document.createElement("script"), { src: document.currentScript.dataset.plotly });

  // On paper a chart is scaled down as a picture, since there is no time to draw it again.
  function scalable(plot) {
    for (const svg of plot.querySelectorAll(".main-svg")) {
      const [width, height] = ["width", "height"].map((name) => svg.getAttribute(name));
      svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
      plot.style.setProperty("--shape", `${width} / ${height}`);
    }
  }

  async function drawMap(plot) {
    const { data, layout, link } = await (await fetch(plot.dataset.map)).json();
    // Plotly would fetch a world map from its publisher, though none is shown: give it an empty one.
    PlotlyGeoAssets.topojson.world_110m = { type: "Topology", objects: {}, arcs: [] };
    const buttons = [["zoomInGeo", "zoomOutGeo", "resetGeo"]];
    const words = { "Zoom in": "Agrandir", "Zoom out": "Réduire", Reset: "Recadrer" };
    const config = { modeBarButtons: buttons, displayModeBar: true, displaylogo: false, topojsonURL: `${location.origin}/`, scrollZoom: false };
    await Plotly.newPlot(plot, data, layout, { ...config, responsive: true, locale: "fr", locales: { fr: { dictionary: words } } });
    plot.on("plotly_click", ({ points }) => location.assign(link.replace("CODE", points[0].location)));
  }

  async function draw(plot) {
    await (plot.dataset.map ? drawMap : drawChart)(plot);
    scalable(plot);
    plot.on("plotly_afterplot", () => scalable(plot));
  }

  function drawChart(plot) {
    const { data, layout } = JSON.parse(plot.querySelector("script").textContent);
    if (plot.clientWidth < 600) layout.font.size = 11;
    plot.style.height = `${layout.height}px`;
    return Plotly.newPlot(plot, data, layout, { displayModeBar: false, responsive: true });
  }

  const undrawn = () =>
    [...document.querySelectorAll(".plot:not(.js-plotly-plot)")].filter((plot) => !plot.closest("details:not([open])"));

  function drawAll() {
    if (window.Plotly) undrawn().forEach(draw);
    else if (undrawn().length && !library.isConnected) document.head.append(library);
  }

  library.addEventListener("load", drawAll);
  library.addEventListener("error", () => undrawn().forEach((plot) => (plot.hidden = true)));
  document.addEventListener("refreshed", drawAll);
  document.addEventListener("toggle", drawAll, true);
  drawAll();
})();
