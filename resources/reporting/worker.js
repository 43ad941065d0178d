// Where the phone trusts the server's certificate, this lets the page survive even a reload out of reach.

const PAGE = "/report";

// Fetches the page, and keeps it unless the answer is an error.
async function renew(address) {
  const page = await fetch(address, { cache: "reload" });
  if (page.ok && !page.redirected) await (await caches.open(PAGE)).put(address, page.clone());
  return page;
}

addEventListener("install", (event) => event.waitUntil(renew(PAGE).then(() => skipWaiting())));

addEventListener("fetch", (event) => {
  const { pathname, search } = new URL(event.request.url);
  if (event.request.mode !== "navigate" || pathname !== PAGE) return;
  const renewed = renew(pathname + search).catch(() => caches.match(PAGE));
  event.waitUntil(renewed);
  event.respondWith(caches.match(pathname + search).then((page) => page ?? renewed));
});
