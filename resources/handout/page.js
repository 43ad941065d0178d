// Draws a hand-out on a Leaflet map. Text from reports only ever goes in through .text() or .attr().
function showHandout(map, data, words) {
  const SIDE = 32, APART = 22, CROWD = 400, CARDS = 12, PAGE = 100, NAMED_FROM = 13;
  const NUDGES = [[0, 0], [13, 10], [-13, 10], [13, -10], [-13, -10], [0, 17], [0, -17]];
  const symbols = L.layerGroup().addTo(map);
  const lookOf = (item) => data.looks[item.look];
  const fold = (text) => text.normalize("NFKC").toLowerCase().replace(/\s/g, "");

  // Finds what stands within `reach` pixels of a point.
  function grid(reach) {
    const cells = new Map();
    const key = (p, dx = 0, dy = 0) => `${Math.floor(p.x / reach) + dx} ${Math.floor(p.y / reach) + dy}`;
    return {
      add(p, item) {
        cells.set(key(p), [...(cells.get(key(p)) || []), { p, item }]);
      },
      near(p) {
        for (const dx of [0, -1, 1]) for (const dy of [0, -1, 1]) {
          const found = (cells.get(key(p, dx, dy)) || []).find((each) => each.p.distanceTo(p) < reach);
          if (found) return found.item;
        }
      },
    };
  }

  function card(item) {
    const rows = item.details.map(([label, text]) =>
      $("<tr>").append($("<th>").text(label), $("<td>").text(text)));
    const title = $("<div class=line>").append(
      $("<img alt=''>").attr("src", lookOf(item).icon), $("<b>").text(item.name));
    return $("<div class=card>").append(title, $("<table>").append(rows));
  }

  // Fills `holder` a page at a time, since a national register has too many rows to draw at once.
  function listInto(holder, items, draw, size) {
    holder.append(items.slice(0, size).map(draw));
    if (items.length <= size) return holder;
    const more = $("<button>").text(`${words.more} (${items.length - size})`);
    return holder.append(more.on("click", (event) => {
      event.stopPropagation();
      more.remove();
      listInto(holder, items.slice(size), draw, size);
    }));
  }

  function open(items, at) {
    const size = map.getSize();
    L.popup({ minWidth: Math.min(280, size.x - 80), maxWidth: Math.min(380, size.x - 60), maxHeight: size.y * 0.6 })
      .setLatLng(at).setContent(listInto($("<div>"), items, card, CARDS)[0]).openOn(map);
  }

  function entry(item) {
    const button = $("<button class=line>").append(
      $("<img>").attr({ src: lookOf(item).icon, alt: lookOf(item).label }), $("<span>").text(item.name));
    return button.on("click", () => {
      if (item.at) {
        map.setView(item.at, Math.max(map.getZoom(), 13), { animate: false });
        open([item], item.at);
      } else if (!button.next(".card").remove().length) {
        button.after(card(item));
      }
    });
  }

  function shape(item, style) {
    const look = lookOf(item), isLine = item.shape.type.endsWith("LineString");
    const drawn = L.geoJSON(item.shape, {
      interactive: Boolean(item.details),
      pointToLayer: (_feature, at) => L.circleMarker(at, { radius: 4 }),
      style: {
        color: look.colour,
        weight: isLine ? look.width || 4 : 1,
        dashArray: look.old || item.approximate ? "4 7" : null,
        fillOpacity: item.approximate ? 0.12 : 0.3,
        ...style,
      },
    });
    return drawn.on("click", (event) => open([item], event.latlng));
  }

  function clusters(layer, inView) {
    const shown = layer.ranked.filter((each) => inView.contains(each.at));
    const near = grid(shown.length > CROWD ? 2 * APART : APART * layer.scale), found = [];
    for (const each of shown) {
      const p = map.project(each.at);
      let members = near.near(p);
      if (!members) {
        near.add(p, (members = []));
        found.push(members);
      }
      members.push(each);
    }
    return found;
  }

  function drawSymbols() {
    const inView = map.getBounds().pad(0.3), taken = grid(13), named = grid(map.getZoom() >= NAMED_FROM ? 110 : 60);
    symbols.clearLayers();
    data.layers.forEach((layer, index) => {
      for (const members of map.hasLayer(layer.shapes) ? clusters(layer, inView) : []) {
        const worst = members[0], p = map.project(worst.at), side = SIDE * layer.scale;
        const nudge = NUDGES.find((each) => !taken.near(p.add(each))) || NUDGES[0];
        taken.add(p.add(nudge), true);
        const picture = $("<div>").append(
          $("<img alt=''>").attr("src", lookOf(worst).icon),
          members.length > 1 ? $("<b>").text(members.length) : null);
        const iconAnchor = [side / 2 - nudge[0], side / 2 - nudge[1]];
        L.marker(worst.at, {
          icon: L.divIcon({ html: picture[0], className: "symbol", iconSize: [side, side], iconAnchor }),
          title: `${worst.name} (${layer.title}: ${lookOf(worst).label})`,
          zIndexOffset: 1000 * (data.layers.length - index),
        }).on("click", () => open(members, worst.at)).addTo(symbols);
        if (map.getZoom() >= NAMED_FROM) name(worst, named, 20);
      }
    });
    data.places.filter((each) => inView.contains(each.at)).forEach((each) => name(each, named, 0));
  }

  function name(item, named, drop) {
    const p = map.project(item.at);
    if (named.near(p)) return;
    named.add(p, true);
    const icon = L.divIcon({ html: $("<span>").text(item.name)[0], className: "name", iconAnchor: [0, -drop], iconSize: [0, 0] });
    L.marker(item.at, { icon, interactive: false, keyboard: false }).addTo(symbols);
  }

  function land(outlines, style) {
    return L.geoJSON(outlines, { interactive: false, style }).addTo(map);
  }

  // An opaque tint, so that the worst area covers the rest and no two colours mix into a third.
  function area(item) {
    const channels = [1, 3, 5].map((at) => parseInt(lookOf(item).colour.slice(at, at + 2), 16));
    const tint = `rgb(${channels.map((each) => Math.round(0.3 * each + 0.7 * 248))})`;
    return shape(item, item.approximate ? {} : { fillColor: tint, fillOpacity: 1 });
  }

  map.fitBounds(data.bounds, { animate: false });
  map.attributionControl.setPrefix("Leaflet").addAttribution($("#credits").html());
  L.control.scale({ imperial: false }).addTo(map);
  land(data.prefectures, { color: "#8492a6", weight: 1.5, fillColor: "#f8f7f2", fillOpacity: 1 });
  const borders = land(data.municipalities, { color: "#8492a6", opacity: 0.5, weight: 1, fill: false });
  const corners = (bounds) => L.rectangle(bounds).getLatLngs()[0];
  const veil = L.polygon([corners([[-85, -180], [85, 180]]), corners(data.bounds)],
    { interactive: false, stroke: false, fillColor: "#6e7682", fillOpacity: 0.55 });
  for (const layer of data.layers) {
    layer.ranked = layer.subjects.filter((each) => each.at).sort((a, b) => lookOf(b).rank - lookOf(a).rank);
    layer.under = L.featureGroup(layer.areas.map(area));
    layer.shapes = L.featureGroup([...layer.network, ...layer.ranked.filter((each) => each.shape).reverse()]
      .map((each) => shape(each)));
  }

  // Areas lie under every line, and a layer under those listed above it.
  function drawShapes() {
    for (const part of ["under", "shapes"]) {
      for (const [index, layer] of [...data.layers.entries()].reverse()) {
        layer[part].remove();
        if ($(`[data-layer=${index}] input`).prop("checked")) layer[part].addTo(map);
      }
      if (part === "under") borders.bringToFront();
    }
    if (data.isLimited) veil.remove().addTo(map);
    drawSymbols();
  }

  $("[data-layer] input").on("change", drawShapes);
  $("details.list").one("toggle", function () {
    const layer = data.layers[$(this).closest("section").data("layer")];
    listInto($(this).children("div"), layer.subjects, entry, PAGE);
  });
  $("#search").on("input", function () {
    const wanted = fold(this.value), holder = $("#found").empty();
    if (!wanted) return;
    const found = data.layers.flatMap((layer) => layer.subjects).filter((each) => fold(each.name).includes(wanted));
    found.length ? listInto(holder, found, entry, PAGE) : holder.text(words.nothing);
  });
  map.on("moveend", drawSymbols);
  drawShapes();
}
