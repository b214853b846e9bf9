// The streets and the water that the page carries, as a layer below the routes.
function backdropLayer(map, { frame: [west, south, east, north], steps, land, layers }, attribution) {
  const TOWN_ZOOM = 14;
  map.createPane("backdrop").style.zIndex = 150;
  const plain = { renderer: L.canvas({ pane: "backdrop" }), interactive: false };
  const area = { ...plain, stroke: false, fillOpacity: 1, fillRule: "nonzero" };

  function unpacked(text) {
    const letters = atob(text), bytes = new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at));
    const numbers = new DataView(bytes.buffer), shapes = [];
    const between = (low, high, at) => low + ((high - low) * numbers.getUint16(at, true)) / steps;
    for (let at = 0; at < bytes.length; at += 4) {
      const length = numbers.getUint32(at, true);
      shapes.push(Array.from({ length }, () => L.latLng(between(south, north, (at += 4) + 2), between(west, east, at))));
    }
    return shapes;
  }

  const drawn = layers.map(({ colour: color, width, filled, shapes }) =>
    filled ? L.polygon(unpacked(shapes), { ...area, color }) : L.polyline(unpacked(shapes), { ...plain, color, width }),
  );
  function fitWidths() {
    const scale = Math.min(Math.max(1.35 ** (map.getZoom() - TOWN_ZOOM), 0.5), 4);
    for (const layer of drawn) if (layer.options.width) layer.setStyle({ weight: layer.options.width * scale });
  }
  map.on("zoomend", fitWidths);
  fitWidths();
  return L.layerGroup([L.rectangle([[south, west], [north, east]], { ...area, color: land }), ...drawn], { attribution });
}
