// What the other scripts share: the page's words, the phone's storage, and the way to the server.

const find = (selector, within = document) => within.querySelector(selector);
const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];
const { words, topics, kinds, mostPhotos, longestSide } = JSON.parse(find("#constants").textContent);
const language = document.documentElement.lang;

// What outlasts the page, besides the reports. `setup` is the server's last description of itself.
const kept = { token: "", setup: null, reporter: {}, lastAbout: {}, drafts: {}, openTopic: "", view: null };

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function say(target, text) {
  if (target.textContent !== text) target.textContent = text;
  target.hidden = !text;
}

const counted = (text, count) => text.replace("{count}", count);

let database = null;

function openDatabase() {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("honbu-reports", 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("reports", { keyPath: "id" });
      opening.result.createObjectStore("kept");
    };
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
}

// Runs `work(reports, kept)` in one transaction, and gives its request's result once that is on disk.
async function transact(mode, work) {
  try {
    database ??= await openDatabase();
    const transaction = database.transaction(["reports", "kept"], mode, { durability: "strict" });
    const request = work(transaction.objectStore("reports"), transaction.objectStore("kept"));
    return await new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request?.result);
      transaction.onabort = () => reject(transaction.error);
    });
  } catch (error) {
    database = null; // a phone may close the connection of a page in the background
    throw error;
  }
}

function keep(name, value) {
  kept[name] = value;
  return transact("readwrite", (_reports, values) => values.put(value, name)).catch(() => {});
}

async function recall() {
  for (const name of Object.keys(kept)) {
    kept[name] = (await transact("readonly", (_reports, values) => values.get(name))) ?? kept[name];
  }
}

// Gives the status, headers and body of a reply, or null if no whole reply came in time.
async function ask(path, { seconds = 15, body } = {}) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), seconds * 1000);
  try {
    const reply = await fetch(path, {
      method: body ? "POST" : "GET",
      body,
      headers: { "Accept-Language": language, ...(kept.token && { Authorization: `Bearer ${kept.token}` }) },
      credentials: "omit", // or a refusal would make the browser ask for a password
      signal: abort.signal,
    });
    const isJson = reply.headers.get("Content-Type") === "application/json";
    const content = isJson ? { json: await reply.json() } : { bytes: await reply.arrayBuffer() };
    return { status: reply.status, headers: reply.headers, ...content };
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
  }
}
