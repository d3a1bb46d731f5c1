// Users' text reaches the page only as text nodes, never as markup.

const ITEMS_TO_A_PAGE = 50;
const LETTERS_ACROSS_PAPER = 90;
const SIDES = ["above right", "below left", "above left", "below right", "above"];
const ARROWS = { ArrowLeft: 1, ArrowUp: 1, ArrowRight: -1, ArrowDown: -1 };

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const radios = [...document.getElementsByName("option")];
const points = [...document.querySelectorAll(".point")];
const [short, exact] = [2, 6].map(
  (digits) => new Intl.NumberFormat("en-US", { maximumFractionDigits: digits }).format,
);
const view = { option: "", firstItem: 0, onPaper: false };

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function row(name, periods, cell, className = "") {
  return element("tr", { className }, element("th", { scope: "row" }, name), ...periods.map(cell));
}

// Paper does not scroll, so there the periods are split over several tables.
function fillGrid(id, corner, numbers, bodies) {
  const count = data.periods.length;
  let across = count;
  if (view.onPaper) {
    const texts = [...data.periods, ...numbers.flat().map(short)];
    const widest = texts.reduce((most, text) => Math.max(most, text.length), 0);
    const fit = Math.max(Math.floor(LETTERS_ACROSS_PAPER / (widest + 2)), 1);
    across = Math.ceil(count / Math.ceil(count / fit));
  }
  const heading = (text) => element("th", { scope: "col" }, text);
  const tables = [];
  for (let first = 0; first < count; first += across) {
    const periods = [...data.periods.keys()].slice(first, first + across);
    const head = element("tr", {}, heading(corner), ...periods.map((t) => heading(data.periods[t])));
    tables.push(element("table", {}, element("thead", {}, head), ...bodies(periods)));
  }
  byId(id).replaceChildren(...tables);
}

function differs(lot, released) {
  return released !== null && Math.abs(lot - released) > data.lotTolerance;
}

function lotCell(lot, released) {
  if (lot === null) return element("td", { className: "late" });
  if (!differs(lot, released)) return element("td", {}, lot ? short(lot) : "");
  const text = short(lot) === short(released) ? exact : short;
  const was = element("del", {}, text(released));
  const title = `Released: ${exact(released)}. Now: ${exact(lot)}`;
  return element("td", { className: "marked", title }, text(lot), " ", was);
}

{% if has_routes %}
function reroutedCell(lot, [was, now]) {
  const title = `Released on ${was}. Now on ${now}`;
  return element("td", { className: "marked", title }, short(lot), " ", element("del", {}, was));
}

{% endif %}
function showSchedule() {
  const { lots{% if has_routes %}, rerouted{% endif %} } = data.plans[view.option];
  const sought = byId("find").value.trim().toLowerCase();
  const changedOnly = byId("changed-only").checked;
  const matching = [...data.items.keys()].filter(
    (i) =>
      data.items[i].toLowerCase().includes(sought) &&
      (!changedOnly || {% if has_routes %}i in rerouted || {% endif %}lots[i].some((lot, t) => differs(lot, data.released[i][t]))),
  );
  if (view.firstItem >= matching.length) view.firstItem = 0;
  const end = view.firstItem + ITEMS_TO_A_PAGE;
  const shown = view.onPaper ? matching : matching.slice(view.firstItem, end);
  fillGrid("lots", "Item", [...lots, ...data.released], (periods) => {
    const rows = shown.map((i) =>
      {% if has_routes %}
      row(data.items[i], periods, (t) =>
        rerouted[i]?.[t] ? reroutedCell(lots[i][t], rerouted[i][t]) : lotCell(lots[i][t], data.released[i][t]),
      ),
      {% else %}
      row(data.items[i], periods, (t) => lotCell(lots[i][t], data.released[i][t])),
      {% endif %}
    );
    return [element("tbody", {}, ...rows)];
  });

  const paged = shown.length < matching.length;
  const counts = [];
  if (paged) counts.push(`Items ${view.firstItem + 1}–${view.firstItem + shown.length} of ${matching.length}.`);
  if (matching.length < data.items.length) counts.push(`Matching: ${matching.length} of all ${data.items.length}.`);
  byId("count").textContent = counts.join(" ");
  // Not `disabled`, which would drop the keyboard's focus at the last page.
  Object.assign(byId("previous"), { hidden: !paged, ariaDisabled: !view.firstItem });
  Object.assign(byId("next"), { hidden: !paged, ariaDisabled: end >= matching.length });
}

function resourceRows(r, periods) {
  const load = data.plans[view.option].load[r];
  const [capacity, available] = [data.capacity[r], data.available[r]];
  // One scale for all the plans, so that their bars can be compared.
  const loads = Object.values(data.plans).flatMap((plan) => plan.load[r]);
  const highest = Math.max(...loads, ...available) || 1;
  const over = (t) => capacity[t] !== null && load[t] > capacity[t] + data.loadTolerance[r];
  const level = (className, time) => element("div", { className, style: `--share: ${time / highest}` });
  const bars = (t) =>
    element(
      "td",
      {},
      level(over(t) ? "bar over" : "bar", load[t]),
      capacity[t] === null ? "" : level("capacity", capacity[t]),
      available[t] > capacity[t] ? level("available", available[t]) : "",
    );
  const limit = (times) => (t) => element("td", {}, times[t] === null ? "no limit" : short(times[t]));
  const hasOvertime = available.some((time, t) => time > capacity[t]);
  return element(
    "tbody",
    {},
    row(data.resources[r], periods, bars, "bars"),
    row("Load", periods, (t) => element("td", { className: over(t) ? "marked" : "" }, short(load[t]))),
    row("Capacity", periods, limit(capacity)),
    hasOvertime ? row("With overtime", periods, limit(available)) : "",
  );
}

function showGrids() {
  showSchedule();
  fillGrid("load", "Resource", [...data.plans[view.option].load, ...data.available], (periods) =>
    data.resources.map((_, r) => resourceRows(r, periods)),
  );
}

// Each label takes the first side of its point that is free. One with none shows on hover or focus.
function placeLabels() {
  const box = (shape) => shape.getBoundingClientRect();
  const taken = [...points, ...document.querySelectorAll(".tick span")].map(box);
  const apart = (a, b, slack) =>
    Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) <= slack;
  const isFree = (label) =>
    label.left >= 0 &&
    label.right <= box(byId("plot").parentElement).right + 12 &&
    taken.every((other, index) => apart(label, other, index < points.length ? 4 : 0));
  const rank = (point) => 2 * point.matches(".knee") + (point.ariaPressed === "true");
  for (const point of [...points].sort((a, b) => rank(b) - rank(a))) {
    const label = point.firstElementChild;
    const fits = SIDES.some((side) => ((label.dataset.side = side), isFree(box(label))));
    if (!fits) label.dataset.side = point.offsetLeft > byId("plot").clientWidth / 2 ? SIDES[2] : SIDES[0];
    label.classList.toggle("crowded", !fits && !rank(point));
    if (fits || rank(point)) taken.push(box(label));
  }
}

const optionsAt = (point) => point.dataset.options.split(" ");

function choose(option) {
  view.option = option;
  radios.find((radio) => radio.value === option).checked = true;
  for (const point of points) point.ariaPressed = optionsAt(point).includes(option);
  const [facts, lists] = byId(option).content.cloneNode(true).children;
  byId("chosen").textContent = byId(option).dataset.title;
  byId("facts").replaceChildren(facts);
  byId("lists").replaceChildren(lists);
  {% if has_routes %}
  byId("runs").replaceChildren(lists.firstElementChild);
  {% endif %}
  byId("copy").addEventListener("click", copyCommand);
  showGrids();
  placeLabels();
}

async function copyCommand({ target }) {
  getSelection().selectAllChildren(byId("command"));
  try {
    await navigator.clipboard.writeText(byId("command").textContent);
    target.textContent = "Copied";
  } catch {
    target.textContent = "Selected: now copy it";
  }
}

function showOnPaper(onPaper) {
  if (view.onPaper !== onPaper) {
    view.onPaper = onPaper;
    showGrids();
  }
  placeLabels();
}

for (const radio of radios) {
  radio.addEventListener("change", () => choose(radio.value));
  radio.closest("tr").addEventListener("click", () => radio.checked || choose(radio.value));
}
for (const [index, point] of points.entries()) {
  point.addEventListener("click", () => {
    const here = optionsAt(point);
    const at = here.indexOf(view.option);
    choose(at < 0 ? point.value : here[(at + 1) % here.length]);
  });
  point.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS) || event.altKey || event.metaKey) return;
    event.preventDefault();
    const next = points[index + ARROWS[event.key]];
    if (next) {
      next.focus();
      choose(next.value);
    }
  });
}
for (const id of ["find", "changed-only"]) {
  byId(id).addEventListener("input", () => {
    view.firstItem = 0;
    showSchedule();
  });
}
for (const [id, step] of Object.entries({ previous: -ITEMS_TO_A_PAGE, next: ITEMS_TO_A_PAGE })) {
  byId(id).addEventListener("click", ({ target }) => {
    if (target.ariaDisabled === "true") return;
    view.firstItem += step;
    showSchedule();
    byId("lots").scrollTop = 0;
  });
}
addEventListener("resize", placeLabels);
addEventListener("beforeprint", () => showOnPaper(true));
addEventListener("afterprint", () => showOnPaper(false));
matchMedia("print").addEventListener("change", ({ matches }) => showOnPaper(matches));

choose(radios.find((radio) => radio.checked).value);
