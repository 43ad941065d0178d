// Draws the atlas's street tiles, and saves them in the browser's cache for use out of reach.

const SIDE = 512; // pixels across a tile of zoom z, on the map at zoom z + 1
const STEPS = 16384; // across a packed tile
const MOST_SAVED = 400, MOST_HELD = 24;
const LAND = "#f6f4ef";
// A fill, and the zoom from which it is shown.
const FILLS = {
  [kinds.LAND]: [LAND, 0], [kinds.WOOD]: ["#e4ecd9", 0], [kinds.PARK]: ["#dcebcf", 12],
  [kinds.GROUNDS]: ["#f1ead3", 13], [kinds.SEA]: ["#cfe0ee", 0], [kinds.WATER]: ["#cfe0ee", 0],
  [kinds.PIER]: [LAND, 13], [kinds.BUILDING]: ["#dcd8cf", 16],
};
// A colour, the zoom from which it is shown, its width at zoom 16, and its casing.
const STROKES = {
  [kinds.STREAM]: ["#a9c8e0", 13, 2], [kinds.RIVER]: ["#a9c8e0", 0, 4], [kinds.COAST]: ["#a9c0d4", 0, 1],
  [kinds.PATH]: ["#b5ad9e", 16, 1], [kinds.LANE]: ["#fff", 15, 2, "#c4c0b6"],
  [kinds.STREET]: ["#fff", 14, 4, "#b9b4a9"], [kinds.MAIN_STREET]: ["#fff", 12, 6, "#aaa598"],
  [kinds.PREFECTURAL_ROAD]: ["#fdf3c0", 0, 8, "#c4b56f"], [kinds.NATIONAL_ROAD]: ["#fbd5ab", 0, 9, "#cf9f6b"],
  [kinds.RAMP]: ["#b5dab9", 12, 4, "#7aab85"], [kinds.EXPRESSWAY]: ["#b5dab9", 0, 8, "#7aab85"],
  [kinds.RAILWAY]: ["#7d838e", 0, 2.5],
};

// Reads what StreetTile.pack writes. Positions run from 0 to 1 across and down the tile.
function unpackTile(bytes) {
  if (!bytes.byteLength) return [];
  const view = new DataView(bytes), count = view.getUint32(0, true), parts = [];
  let offset = 4 + 6 * count, x = 0, y = 0;
  for (let part = 0; part < count; part++) {
    const xy = new Float32Array(2 * view.getInt32(6 + 6 * part, true));
    for (let at = 0; at < xy.length; at += 2, offset += 8) {
      xy[at] = (x += view.getInt32(offset, true)) / STEPS;
      xy[at + 1] = (y += view.getInt32(offset + 4, true)) / STEPS;
    }
    parts.push({ kind: view.getUint8(4 + 6 * part), level: view.getUint8(5 + 6 * part), xy });
  }
  const names = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, offset)));
  parts.filter((part) => part.kind >= kinds.WARD).forEach((part, index) => {
    part.name = (language === "en" && names[index][1]) || names[index][0];
  });
  return parts;
}

const tilePath = (z, x, y) => `/report/tiles/${z}/${x}/${y}?edition=${kept.setup.streets.edition}`;
const isTile = (reply) => reply?.status === 200 && reply.headers.get("Content-Type") === "application/octet-stream";
const heldTiles = new Map();

// Gives a tile's parts, or null if it is neither saved nor in reach.
function loadTile(z, x, y) {
  const path = tilePath(z, x, y);
  if (!heldTiles.has(path)) {
    heldTiles.set(path, ask(path, { seconds: outbox.contact === "lost" ? 2 : 15 }).then((reply) => {
      if (isTile(reply)) return unpackTile(reply.bytes);
      heldTiles.delete(path);
      return null;
    }));
    if (heldTiles.size > MOST_HELD) heldTiles.delete(heldTiles.keys().next().value);
  }
  return heldTiles.get(path);
}

// Gives the most detailed tile to be had for a square of the map, and how it lies over that square.
async function tileUnder({ x, y, z: zoom }) {
  for (const z of [...(kept.setup.streets?.zooms ?? [])].reverse().filter((z) => z < zoom)) {
    const scale = 2 ** (zoom - 1 - z), column = Math.floor(x / scale), row = Math.floor(y / scale);
    const parts = await loadTile(z, column, row);
    if (parts?.length) return { parts, z, column, row, side: SIDE * scale };
  }
  return null;
}

function paint(canvas, square, { parts, column, row, side }) {
  const pen = canvas.getContext("2d"), paths = new Map();
  const left = column * side - square.x * SIDE, top = row * side - square.y * SIDE;
  pen.scale(canvas.width / SIDE, canvas.width / SIDE);
  pen.lineCap = pen.lineJoin = "round";
  for (const { kind, xy } of parts) {
    if (!(square.z >= (FILLS[kind] ?? STROKES[kind])?.[1])) continue;
    const path = paths.get(kind) ?? paths.set(kind, new Path2D()).get(kind);
    for (let at = 0; at < xy.length; at += 2) {
      path[at ? "lineTo" : "moveTo"](left + xy[at] * side, top + xy[at + 1] * side);
    }
  }
  const stroke = (path, colour, width) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke(path);
  };
  const widthOf = (kind) => Math.max(STROKES[kind][2] * 1.45 ** (square.z - 16), 1);
  for (const [kind, path] of paths) {
    if (FILLS[kind]) Object.assign(pen, { fillStyle: FILLS[kind][0] }).fill(path);
    else if (STROKES[kind][3]) stroke(path, STROKES[kind][3], widthOf(kind) + 1.5);
  }
  for (const [kind, path] of paths) if (STROKES[kind]) stroke(path, STROKES[kind][0], widthOf(kind));
}

const StreetLayer = L.GridLayer.extend({
  options: { tileSize: SIDE, keepBuffer: 1, maxZoom: 19 },
  createTile(square, done) {
    const pixels = SIDE * Math.min(devicePixelRatio, 2);
    const canvas = element("canvas", { width: pixels, height: pixels });
    tileUnder(square).then((tile) => {
      if (tile) paint(canvas, square, tile);
      done(null, canvas);
    });
    return canvas;
  },
});

function tilesOver([west, south, east, north], z) {
  const square = (lat, lon) => L.CRS.EPSG3857.latLngToPoint(L.latLng(lat, lon), z).divideBy(256).floor();
  const first = square(north, west), last = square(south, east), paths = [];
  for (let x = first.x; x <= last.x && paths.length <= MOST_SAVED; x++) {
    for (let y = first.y; y <= last.y; y++) paths.push(tilePath(z, x, y));
  }
  return paths;
}

let isSavingMap = false;

// Fetches an area at each zoom that is not too many tiles. `tooLarge` is what to say if one is.
async function saveMap(bounds, tooLarge) {
  if (isSavingMap || !kept.setup.streets) return;
  isSavingMap = true;
  const tell = (text) => findAll(".saving").forEach((line) => say(line, text));
  const zooms = kept.setup.streets.zooms.map((z) => tilesOver(bounds, z));
  const paths = zooms.filter((tiles) => tiles.length <= MOST_SAVED).flat();
  let saved = 0;
  while (saved < paths.length && isTile(await ask(paths[saved]))) {
    tell(counted(words.savingMap, Math.floor((100 * ++saved) / paths.length)));
  }
  tell(saved < paths.length ? words.mapPartlySaved : saved < zooms.flat().length ? tooLarge : words.mapSaved);
  isSavingMap = false;
}
