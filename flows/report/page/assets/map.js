// The map: Leaflet on one canvas. Lat/lon go by Web Mercator, and x/y onto a plane with one scale on both axes.
(() => {
  "use strict";
  if (!document.getElementById("map")) return;
  const { routes, depots, homes, unserved, tiles, backdrop, brief } = JSON.parse(document.getElementById("geography").textContent);
  const ARROW_SPACING = 90, LEAST_ARROW_LEG = 18, MOST_PINS = 150, CROWDED_STOPS = 1500;
  const everywhere = [...[...depots, ...homes].map((place) => place.at), ...unserved, ...routes.flatMap((route) => route.stops)];
  const bounds = L.latLngBounds([...everywhere, ...routes.flatMap(({ out, tour, back }) => [...out, ...tour, ...back])].filter(Boolean));
  const crowded = everywhere.length > CROWDED_STOPS;
  const sheets = document.querySelectorAll("#sheets .sheet");

  // Scaled so that the zoom levels mean the same whatever the unit.
  function plane() {
    const scale = 1 / (Math.max(bounds.getEast() - bounds.getWest(), bounds.getNorth() - bounds.getSouth()) || 1);
    return L.extend({}, L.CRS.Simple, { transformation: new L.Transformation(scale, 0, -scale, 0) });
  }

  const PlaneScale = L.Control.Scale.extend({
    _updateMetric(most) {
      const power = 10 ** Math.floor(Math.log10(most));
      const length = power * [5, 2, 1].find((step) => step * power <= most);
      this._updateScale(this._mScale, `${+length.toPrecision(1)} units`, length / most);
    },
  });

  // Arrowheads are spaced in pixels, so they suit every zoom, and straight legs as well as streets.
  const DirectedLine = L.Polyline.extend({
    _updatePath() {
      L.Polyline.prototype._updatePath.call(this);
      const { _ctx: pen, _drawing: drawing } = this._renderer;
      const size = this.options.arrow;
      if (!drawing || !size) return;
      pen.beginPath();
      for (const part of this._parts) {
        let since = ARROW_SPACING / 2;
        part.slice(1).forEach((to, index) => {
          const from = part[index], length = from.distanceTo(to);
          since += length;
          if (since < ARROW_SPACING || (length < LEAST_ARROW_LEG && since < 2 * ARROW_SPACING) || !length) return;
          since = 0;
          const x = (from.x + to.x) / 2, y = (from.y + to.y) / 2;
          const dx = ((to.x - from.x) / length) * size, dy = ((to.y - from.y) / length) * size;
          pen.moveTo(x + dx, y + dy);
          pen.lineTo(x - dx - 0.8 * dy, y - dy + 0.8 * dx);
          pen.lineTo(x - dx + 0.8 * dy, y - dy - 0.8 * dx);
        });
      }
      pen.globalAlpha = this.options.opacity;
      pen.fillStyle = this.options.color;
      pen.fill();
    },
  });

  const map = L.map("map", {
    crs: tiles ? L.CRS.EPSG3857 : plane(),
    renderer: L.canvas({ tolerance: 5 }),
    zoomSnap: 0.1,
    minZoom: tiles ? 0 : 6,
    maxZoom: tiles ? 19 : 24,
    zoomAnimation: false,
    scrollWheelZoom: false,
  });
  // The wheel scrolls the page past the map, until the reader has clicked into it.
  map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  const frame = (area) => map.fitBounds(area, { padding: [28, 28], maxZoom: tiles ? 17 : 18, animate: false });
  const pick = (detail) => document.dispatchEvent(new CustomEvent("pick", { detail }));
  // Leaflet takes a string for HTML, and an element as it is.
  const text = (words) => Object.assign(document.createElement("span"), { textContent: words });
  const nameOf = ({ route, stop, unserved }) =>
    (sheets[route]?.querySelectorAll(".who")[stop] ?? document.querySelectorAll("#unserved .who")[unserved]).textContent;
  const answering = (layer, choice, words = () => nameOf(choice)) =>
    layer.on("click", () => pick(choice)).bindTooltip(() => text(words()), { sticky: true });

  map.attributionControl.setPrefix(false);
  (tiles ? L.control.scale({ imperial: false }) : new PlaneScale({ imperial: false })).addTo(map);
  frame(bounds);

  function details(route) {
    const { colour: color, out, back, stops } = routes[route];
    const dot = (at, stop) => answering(L.circleMarker(at, { color, stroke: false }), { route, stop });
    return {
      ends: [new DirectedLine([out, back].filter((leg) => leg.length), { color, dashArray: "4 5", interactive: false })],
      dots: stops.flatMap((at, stop) => (at ? [dot(at, stop)] : [])),
    };
  }

  // A brief page has too many stops to draw them all: only the picked route gets its details, and one that has no line.
  const drawn = routes.map(({ colour: color, tour }, route) => {
    const vehicle = () => sheets[route].querySelector(".name").textContent;
    const line = answering(new DirectedLine(tour, { color }), { route }, vehicle);
    return { tour: [line], ...(brief && tour.some((at) => `${at}` !== `${tour[0]}`) ? { ends: [], dots: [] } : details(route)) };
  });

  const LOOKS = {
    plain: crowded
      ? { ends: { weight: 1, opacity: 0.07, arrow: 0 }, tour: { weight: 1.2, opacity: 1, arrow: brief ? 0 : 3 }, dot: [1.5, 1] }
      : { ends: { weight: 1.3, opacity: backdrop ? 0.85 : 0.5, arrow: 3.5 }, tour: { weight: 2.2, opacity: 1, arrow: 5 }, dot: [3.6, 1] },
    picked: { ends: { weight: 2, opacity: 1, arrow: 6 }, tour: { weight: 3.5, opacity: 1, arrow: 7 }, dot: [4.5, 1] },
    faded: { ends: { opacity: 0, arrow: 0 }, tour: { weight: 1.3, opacity: brief ? 0.04 : 0.22, arrow: 0 }, dot: [2.4, 0.3] },
  };

  function dress({ ends, tour = [], dots }, look) {
    for (const line of ends) line.setStyle(look.ends);
    for (const line of tour) line.setStyle(look.tour);
    for (const dot of dots) dot.setStyle({ radius: look.dot[0], fillOpacity: look.dot[1] });
  }

  function restyle(chosen) {
    drawn.forEach((parts, route) => dress(parts, LOOKS[chosen === undefined ? "plain" : route === chosen ? "picked" : "faded"]));
  }

  function addDetails(route) {
    const parts = details(route);
    dress(parts, LOOKS.picked);
    for (const layer of [...parts.ends, ...parts.dots]) layer.addTo(pins);
  }

  const pins = L.layerGroup().addTo(map);
  function pin(at, number, colour, choice) {
    const icon = L.divIcon({ className: "pin", html: String(number), iconSize: [number > 99 ? 26 : 20, 20] });
    const marker = L.marker(at, { icon, keyboard: false }).on("click", () => pick(choice));
    if ("stop" in choice) marker.bindTooltip(() => text(nameOf(choice)));
    marker.addTo(pins).getElement().style.setProperty("--route", colour);
  }

  // A route's number stands at its farthest stop, where routes are farthest from each other.
  function numberRoutes() {
    routes.forEach(({ out, tour, stops, colour }, route) => {
      const away = (at) => map.distance(at, out[0] ?? tour[0]);
      const places = stops.filter(Boolean);
      if (places.length) pin(places.reduce((a, b) => (away(b) > away(a) ? b : a)), route + 1, colour, { route });
    });
  }

  function numberStops(route) {
    const { stops, colour } = routes[route];
    if (stops.length <= MOST_PINS) stops.forEach((at, stop) => at && pin(at, stop + 1, colour, { route, stop }));
  }

  const label = L.tooltip({ permanent: true, direction: "top", offset: [0, -10], className: "found-label" });
  let shown = null;
  function show(choice) {
    const { route } = choice;
    const at = routes[route]?.stops[choice.stop] ?? unserved[choice.unserved];
    if (route !== shown || !at) {
      const line = routes[route] ? [...routes[route].out, ...routes[route].tour, ...routes[route].back] : [];
      frame(line.length ? line : bounds);
      restyle((shown = route));
      pins.clearLayers();
      if (route !== undefined && brief) addDetails(route);
      if (route !== undefined) numberStops(route);
      else if (!crowded && routes.length <= MOST_PINS) numberRoutes();
    }
    label.remove();
    if (!at) return;
    map.panInside(at, { padding: [70, 70], animate: false });
    label.setLatLng(at).setContent(text(nameOf(choice))).addTo(map);
  }

  show({});
  L.layerGroup(["ends", "tour", "dots"].flatMap((part) => drawn.flatMap((route) => route[part]))).addTo(map);
  unserved.forEach((at, unserved) => {
    const ring = { color: "#b81f1f", weight: 2.5, radius: crowded ? 3 : 6, fillColor: "#fff", fillOpacity: 1 };
    if (at) answering(L.circleMarker(at, ring), { unserved }).addTo(map);
  });
  function square({ id, at }, className, size, title) {
    const icon = L.divIcon({ className, iconSize: [size, size] });
    if (at) L.marker(at, { icon, keyboard: false, zIndexOffset: 1000 }).bindTooltip(text(`${title} ${id}`)).addTo(map);
  }
  for (const home of homes) square(home, "depot-pin home", 14, "Start or end");
  for (const depot of depots) square(depot, "depot-pin", 18, "Depot");
  document.addEventListener("show", (event) => show(event.detail));

  if (tiles) {
    const attribution = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
    if (backdrop) backdropLayer(map, backdrop, attribution).addTo(map);
    const streets = L.tileLayer(tiles, { attribution, maxZoom: 19 });
    const note = document.getElementById("tiles-note");
    streets.on("tileerror", () => (note.textContent = "(OpenStreetMap sent no tiles)"));
    streets.on("tileload", () => (note.textContent = "(from OpenStreetMap)"));
    document.getElementById("tiles").addEventListener("change", (event) => {
      if (event.target.checked) streets.addTo(map);
      else streets.remove();
    });
  }
})();
