// The map on which a place is chosen, by moving it under a cross.

const CHOOSING_ZOOM = 15, ROUGH_CHOOSING_ZOOM = 12;
const EXACT_METRES = 50; // of a position that the phone itself has found
const NUMBERS = [kinds.EXPRESSWAY_NUMBER, kinds.NATIONAL_NUMBER, kinds.PREFECTURAL_NUMBER];
const picker = { map: null, streets: null, names: null, turn: null, fix: null, isRough: true, take: null };

function makeMap() {
  const { frame: [west, south, east, north], outlines, streets } = kept.setup;
  const map = L.map("map", { minZoom: 4, maxZoom: 19, maxBounds: [[-85, -180], [85, 180]] });
  map.attributionControl.setPrefix(false);
  if (streets) map.attributionControl.addAttribution(element("span", {}, streets.credit).outerHTML);
  L.control.scale({ imperial: false }).addTo(map);
  if (kept.view) map.setView(kept.view.centre, kept.view.zoom);
  if (!kept.view || !L.latLngBounds([south, west], [north, east]).pad(0.5).contains(kept.view.centre)) {
    map.fitBounds([[south, west], [north, east]], { animate: false });
  }
  map.createPane("land").style.zIndex = 100; // under the streets
  const look = { pane: "land", color: "#a597b5", weight: 1, fillColor: LAND, fillOpacity: 1, interactive: false };
  for (const { rings } of outlines) L.polygon(L.GeoJSON.coordsToLatLngs(rings, 1), look).addTo(map);
  picker.streets = new StreetLayer().addTo(map);
  picker.names = L.layerGroup().addTo(map);
  map.on("movestart", () => { find("#use").disabled = true; });
  map.on("moveend", showSurroundings);
  map.on("click", (event) => map.panTo(event.latlng));
  return map;
}

function openPicker(place, take) {
  show("picker");
  picker.take = take;
  picker.map ??= makeMap();
  picker.map.invalidateSize();
  picker.streets.redraw(); // what could not be had last time may be in reach now
  if (place) picker.map.setView([place.lat, place.lon], 17, { animate: false });
  find("#locate").hidden = !(isSecureContext && navigator.geolocation);
  find("#save-map").hidden = !kept.setup.streets;
  showSurroundings();
}

// Writes the names in view, and works out whether the map there is good enough for an exact spot.
async function showSurroundings() {
  const { map } = picker, zoom = map.getZoom(), centre = map.getCenter(), view = map.getPixelBounds();
  const under = ({ x, y }) => tileUnder({ x: Math.floor(x / SIDE), y: Math.floor(y / SIDE), z: zoom });
  const spots = [view.getCenter(), view.min, view.max, view.getTopRight(), view.getBottomLeft()];
  const turn = (picker.turn = Symbol());
  const tiles = await Promise.all(spots.map(under));
  if (turn !== picker.turn) return;
  const { streets } = kept.setup, [west, south, east, north] = streets?.detailed ?? [];
  const isCovered = centre.lng >= west && centre.lng <= east && centre.lat >= south && centre.lat <= north;
  const isDetailed = isCovered && (zoom < CHOOSING_ZOOM || tiles[0]?.z === Math.max(...streets.zooms));
  const isFixed = picker.fix?.isExact && map.project(picker.fix.at).distanceTo(view.getCenter()) < 3;
  const isClose = zoom >= (isDetailed ? CHOOSING_ZOOM : ROUGH_CHOOSING_ZOOM);
  picker.isRough = !(isDetailed || isFixed);
  say(find("#map-note"), picker.isRough ? words.noStreets : "");
  Object.assign(find("#use"), { disabled: !isClose, textContent: isClose ? words.usePlace : words.zoomIn });
  writeNames([...new Map(tiles.filter(Boolean).map((tile) => [tile.parts, tile])).values()]);
  keep("view", { centre: [centre.lat, centre.lng], zoom });
}

function namesOf(tiles) {
  const { map } = picker, zoom = map.getZoom(), { outlines, listed } = kept.setup;
  const placed = (entries, style) => entries.filter((entry) => entry.at)
    .map(({ name, at }) => ({ name, style, point: map.project([at[1], at[0]]) }));
  const lastKind = zoom >= 17 ? kinds.BUILDING_NAME : zoom >= 16 ? kinds.LANDMARK : kinds.TUNNEL_NAME;
  const streets = tiles.flatMap(({ parts, column, row, side }) => parts
    .filter((part) => part.name && part.kind <= lastKind)
    .map(({ name, kind, xy }) => {
      const middle = 2 * Math.floor(xy.length / 4);
      const point = L.point((column + xy[middle]) * side, (row + xy[middle + 1]) * side);
      return { name, kind, point, style: NUMBERS.includes(kind) ? "number" : "" };
    }));
  return [
    ...placed(zoom < 14 ? outlines : [], ""),
    ...placed(zoom >= (tiles.length ? 15 : 12) ? Object.values(listed).flat() : [], "listed"),
    ...streets.sort((a, b) => a.kind - b.kind),
  ];
}

function writeNames(tiles) {
  const { map, names } = picker, view = map.getPixelBounds(), taken = new Map();
  names.clearLayers();
  for (const { name, style, point } of namesOf(tiles)) {
    const half = L.point(6 * name.length + 6, 14), box = L.bounds(point.subtract(half), point.add(half));
    if (!view.contains(point) || taken.has(name) || [...taken.values()].some((other) => other.overlaps(box))) continue;
    taken.set(name, box);
    const icon = L.divIcon({ html: element("span", {}, name), className: `name ${style}`, iconSize: [0, 0] });
    L.marker(map.unproject(point), { icon, interactive: false, keyboard: false }).addTo(names);
  }
}

find("#use").onclick = () => {
  const { lat, lng } = picker.map.getCenter();
  picker.take({ lon: Number(lng.toFixed(6)), lat: Number(lat.toFixed(6)), rough: picker.isRough });
};

find("#locate").onclick = () => navigator.geolocation.getCurrentPosition(
  ({ coords }) => {
    picker.fix = { at: [coords.latitude, coords.longitude], isExact: coords.accuracy <= EXACT_METRES };
    picker.map.setView(picker.fix.at, picker.fix.isExact ? 17 : CHOOSING_ZOOM - 1, { animate: false });
  },
  () => say(find("#map-note"), words.notLocated),
  { enableHighAccuracy: true, timeout: 20000 },
);

find("#save-map").onclick = () => {
  saveMap(picker.map.getBounds().toBBoxString().split(",").map(Number), words.mapTooLarge);
};

find("#search").onsubmit = async (event) => {
  event.preventDefault();
  const { lat, lng } = picker.map.getCenter(), found = find("#found");
  const query = new URLSearchParams({ q: find("#search input").value, near: `${lng.toFixed(5)},${lat.toFixed(5)}` });
  const places = (await ask(`/report/places?${query}`))?.json;
  const choices = (places ?? []).map(([name, lon, lat]) => element("button", {
    onclick() {
      found.replaceChildren();
      picker.map.invalidateSize().setView([lat, lon], 16, { animate: false });
    },
  }, name));
  found.replaceChildren(...choices);
  if (!choices.length) say(find("#map-note"), places ? words.notFound : words.searchNeedsServer);
};

// The cross marks the middle of the frame, so the map must follow every change of its size.
new ResizeObserver(() => find("#picker").hidden || picker.map?.invalidateSize()).observe(find("#frame"));
