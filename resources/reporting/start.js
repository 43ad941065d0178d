// Starts the page, and keeps trying the server for as long as it is open.

const RETRY_SECONDS = 5, SETUP_SECONDS = 600;
let setupDueAt = 0;

// The token comes after the #, so that it is never sent in an address and the page has one address.
async function takeScannedToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token && /^[\w-]+$/.test(token)) {
    await keep("token", token);
    history.replaceState(null, "", location.pathname + location.search);
    setupDueAt = 0;
  }
  find("#situation").href = kept.token ? `/?token=${kept.token}&lang=${language}` : `/?lang=${language}`;
}

function showSetup() {
  find("#drill").hidden = !kept.setup?.drill;
  for (const button of findAll("#topics button")) button.disabled = !kept.setup;
}

async function renewSetup() {
  setupDueAt = performance.now() + 1000 * SETUP_SECONDS;
  const setup = (await ask("/report/setup", { seconds: 60 }))?.json;
  if (!setup?.listed) {
    setupDueAt = 0;
    return;
  }
  await keep("setup", setup);
  showSetup();
  saveMap(setup.frame, words.mapPartlySaved);
  fetch(location.href, { cache: "reload" }).then((page) => page.blob()).catch(() => {}); // for the next start
}

async function contactServer() {
  try {
    await sendWaiting();
  } catch {
    return say(find("#status"), words.cannotSave);
  }
  if (outbox.contact !== "open") setupDueAt = 0; // it may be another server when it is back
  else if (performance.now() >= setupDueAt) await renewSetup();
}

async function start() {
  await recall().catch(() => {});
  await takeScannedToken();
  showSetup();
  if (kept.drafts[kept.openTopic]) beginReport(kept.openTopic);
  navigator.storage?.persist?.();
  navigator.serviceWorker?.register("/report/worker.js", { scope: "/report" }).catch(() => {});
  addEventListener("hashchange", () => takeScannedToken().then(contactServer));
  addEventListener("online", contactServer);
  document.addEventListener("visibilitychange", contactServer);
  setInterval(contactServer, 1000 * RETRY_SECONDS);
  contactServer();
}

start();
