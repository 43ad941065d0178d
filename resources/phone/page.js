"use strict";

const REFRESH_MS = 30000;
const PATIENCE_MS = 15000;
const TOO_OLD_MS = REFRESH_MS + 2 * PATIENCE_MS;

// Only this phone's clock is compared with itself, since the server's may be a drill's.
let heardAt = Date.now();
let hasFailed = false;
let isAsking = false;
const toggled = new Map();

function mark() {
  const age = Date.now() - heardAt;
  const label = document.getElementById("age");
  const minutes = Math.floor(age / 60000);
  document.body.classList.toggle("cut-off", hasFailed || age > TOO_OLD_MS);
  const text = minutes > 0 ? `(${label.dataset.words.replace("{minutes}", minutes)})` : "";
  if (label.textContent !== text) label.textContent = text;
}

function show(page) {
  const [header, main] = ["header", "main"].map((name) => page.querySelector(name));
  for (const each of main.querySelectorAll("details")) each.open = toggled.get(each.id) ?? each.open;
  const top = window.scrollY;
  document.querySelector("header").replaceWith(header);
  document.querySelector("main").replaceWith(main);
  window.scrollTo(0, top);
  document.title = page.title;
}

async function refresh() {
  mark();
  if (isAsking || document.hidden) return;
  isAsking = true;
  const asking = new AbortController();
  const timer = setTimeout(() => asking.abort(), PATIENCE_MS);
  try {
    const reply = await fetch(location.pathname + location.search, { signal: asking.signal });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    // A captive portal, or a refusal of the token, answers too.
    if (!reply.ok || !page.getElementById("cut-off")) throw new Error("not the picture");
    show(page);
    heardAt = Date.now();
    hasFailed = false;
  } catch {
    hasFailed = true;
  }
  clearTimeout(timer);
  isAsking = false;
  mark();
}

document.addEventListener("click", (event) => {
  const details = event.target.closest("summary")?.parentElement;
  if (details) toggled.set(details.id, !details.open);
});
document.addEventListener("visibilitychange", refresh);
window.addEventListener("online", refresh);
window.addEventListener("pageshow", (event) => event.persisted && refresh());
setInterval(refresh, REFRESH_MS);
setInterval(mark, 5000);
document.body.classList.add("refreshing");
