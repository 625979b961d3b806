// Drawing on a map. Each view is centred on its own meridian, so the date line never cuts it.

const wrap = (lon, centre) => lon - 360 * Math.round((lon - centre) / 360);

/** The meridian opposite the widest empty stretch, or Greenwich for places all round the world. */
function centreOf(places) {
  const lons = places.map((place) => wrap(place.lon, 0)).sort((a, b) => a - b);
  let widest = { gap: 75, centre: 0 };
  lons.forEach((lon, index) => {
    const gap = (lons[index + 1] ?? lons[0] + 360) - lon;
    if (gap > widest.gap) widest = { gap, centre: wrap(lon + gap / 2 + 180, 0) };
  });
  return widest.centre;
}

function shapeTrace(rings, centre, fillcolor, style = { color: "#b7c0c4", width: 0.6 }, settings = {}) {
  const x = [], y = [];
  for (const [lons, lats] of rings) {
    const [west, east] = extent(lons);
    for (const shift of [-360, 0, 360]) {
      if (east + shift < centre - 200 || west + shift > centre + 200) continue;
      x.push(...lons.map((lon) => lon + shift), null);
      y.push(...lats, null);
    }
  }
  return line(x, y, style, { fill: "toself", fillcolor, ...settings });
}

/** A line through each list of places, broken where it leaves one side of the map for the other. */
function pathTrace(paths, centre, style, settings) {
  const x = [], y = [];
  for (const path of paths) {
    path.forEach((place, index) => {
      const lon = wrap(place.lon, centre);
      if (index && Math.abs(lon - x.at(-1)) > 180) {
        x.push(wrap(lon, x.at(-1)), null, wrap(x.at(-1), lon));
        y.push(place.lat, null, y.at(-1));
      }
      x.push(lon);
      y.push(place.lat);
    });
    x.push(null);
    y.push(null);
  }
  return line(x, y, style, settings);
}

function markerTrace(places, centre, marker, settings) {
  const x = places.map((place) => wrap(place.lon, centre));
  const y = places.map((place) => place.lat);
  return { x, y, mode: "markers", marker, hoverinfo: "text", ...settings };
}

const MAP_MARGIN = { l: 44, r: 4, t: 26, b: 24 };

/** Ranges that hold a box, fill the pane and keep shapes true at the middle latitude. */
function frame([west, east], [south, north], centre) {
  const { clientWidth, clientHeight } = byId("map"), { l, r, t, b } = MAP_MARGIN;
  const lat = (south + north) / 2, lon = (west + east) / 2;
  const aspect = (clientWidth - l - r) / (clientHeight - t - b);
  const lonPerLat = aspect / Math.max(Math.cos((lat * Math.PI) / 180), 0.5);
  const half = Math.max(north - south, (east - west) / lonPerLat) / 2;
  if (!(half * lonPerLat < 150 && half < 90)) return [[centre - 180, centre + 180], [-90, 90]];
  const middle = Math.max(Math.min(lat, 90 - half), half - 90);
  return [[lon - half * lonPerLat, lon + half * lonPerLat], [middle - half, middle + half]];
}

function padded(degrees, least = 10) {
  const [low, high] = extent(degrees), pad = Math.max((high - low) * 0.05, (least - high + low) / 2);
  return [low - pad, high + pad];
}

function degreeTicks([low, high], [negative, positive], most) {
  const steps = [0.01, 0.05, 0.1, 0.5, 1, 2, 5, 10, 15, 30];
  const step = steps.find((size) => (high - low) / size <= most) ?? 90;
  const tickvals = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) tickvals.push(n * step);
  const ticktext = tickvals.map((tick) => {
    const degrees = +wrap(tick, 0).toFixed(2);
    return `${Math.abs(degrees)}°${degrees % 180 === 0 ? "" : degrees < 0 ? negative : positive}`;
  });
  return { tickvals, ticktext };
}

const mapAxes = (lons, lats) => ({
  xaxis: axis({ range: lons, gridcolor: "#d8e5f1", ...degreeTicks(lons, "WE", byId("map").clientWidth / 75) }),
  yaxis: axis({ range: lats, gridcolor: "#d8e5f1", ...degreeTicks(lats, "SN", 12) }),
});

/** After the reader has zoomed or panned. */
function reframeMap() {
  const { data: traces, layout } = byId("map");
  const ranges = frame(layout.xaxis.range, layout.yaxis.range, layout.meta.centre);
  return plot("map", traces, { ...layout, ...mapAxes(...ranges) });
}
