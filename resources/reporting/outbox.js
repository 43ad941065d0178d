// The reports on this phone. Each is sent under the same id until the server has repeated that id.

const MOST_LISTED = 50; // of those that have arrived; the others are never dropped
const outbox = { reports: [], sending: null, isBusy: false, notBefore: 0, contact: "unknown" };
const hasArrived = (report) => !["waiting", "refused"].includes(report.state);

function newId() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
  return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

async function changeReports(work) {
  outbox.reports = await transact("readwrite", (reports, values) => {
    work?.(reports, values);
    return reports.getAll();
  });
  outbox.reports.sort((a, b) => a.writtenAt - b.writtenAt);
  showOutbox();
}

const saveReport = (report) => changeReports((reports) => reports.put(report));

// Notes what a reply says about the way to headquarters, and gives whether it is open.
function noteContact(reply) {
  const isShut = [401, 403].includes(reply?.status);
  const isOpen = reply && (reply.json || [413, 429].includes(reply.status)); // not a network's sign-in page
  outbox.contact = isShut ? "shut" : isOpen ? "open" : "lost";
  showOutbox();
  return outbox.contact === "open";
}

// Posts one report, and gives whether to go on to the next.
async function post(report) {
  const { id, topic, drill, answers, place, photos } = report;
  const age = Math.round((Date.now() - report.writtenAt) / 1000);
  const body = JSON.stringify({ id, topic, drill, age, answers, place, photos });
  outbox.sending = id;
  showOutbox();
  const reply = await ask("/report", { body, seconds: photos.length ? 70 : 20 });
  outbox.sending = null;
  if (!noteContact(reply)) return reply !== null && outbox.contact !== "shut";
  if (reply.json?.id === id) {
    await saveReport({ ...report, state: "arrived", cause: "", photos: [] });
  } else if (reply.status === 429) {
    outbox.notBefore = performance.now() + 1000 * (Number(reply.headers.get("Retry-After")) || 5);
    await saveReport({ ...report, cause: words.tooFrequent });
    return false;
  } else if ([400, 413].includes(reply.status)) {
    await saveReport({ ...report, state: "refused", cause: reply.json?.error ?? words.tooLarge });
  }
  return true;
}

async function askForOutcomes() {
  const undecided = outbox.reports.filter((report) => ["arrived", "rejected"].includes(report.state));
  const reply = await ask(`/report/outcomes?ids=${undecided.map((report) => report.id)}`);
  if (!noteContact(reply)) return;
  await changeReports((reports) => {
    for (const report of undecided) {
      const state = reply.json?.[report.id] ?? report.state;
      if (state !== report.state) reports.put({ ...report, state });
    }
    for (const old of outbox.reports.filter(hasArrived).slice(0, -MOST_LISTED)) reports.delete(old.id);
  });
}

async function sendWaiting() {
  if (outbox.isBusy || performance.now() < outbox.notBefore) return;
  outbox.isBusy = true;
  try {
    await changeReports(); // another tab may have added or sent some
    await askForOutcomes();
    if (outbox.contact !== "open") return;
    // The smallest go first, so that a photo that cannot get through holds up nothing else.
    const tried = new Set();
    const next = () => outbox.reports
      .filter((report) => report.state === "waiting" && !tried.has(report.id))
      .sort((a, b) => a.photos.length - b.photos.length)[0];
    for (let report; (report = next()); tried.add(report.id)) {
      if (!(await post(report))) break;
    }
  } finally {
    outbox.isBusy = false;
  }
}

function showOutbox() {
  const count = (state) => outbox.reports.filter((report) => report.state === state).length;
  const lines = [
    outbox.contact === "shut" && words.scan,
    outbox.contact === "lost" && (kept.setup ? words.outOfReach : words.scan),
    count("waiting") && counted(words.waitingCount, count("waiting")),
    count("refused") && counted(words.refusedCount, count("refused")),
  ];
  say(find("#status"), lines.filter(Boolean).join("\n"));
  // Following either link out of reach would lose the page.
  for (const link of findAll("header a")) link.hidden = outbox.contact !== "open";
  find("#mine").hidden = !outbox.reports.length;
  const listed = [...outbox.reports].reverse().sort((a, b) => hasArrived(a) - hasArrived(b));
  const cards = element("div", { id: "reports" }, ...listed.map(reportCard));
  if (!cards.isEqualNode(find("#reports"))) find("#reports").replaceWith(cards); // not under a finger
}

function reportCard(report) {
  const state = outbox.sending === report.id ? "sending" : report.state;
  const format = { month: "numeric", day: "numeric", hour: "2-digit", minute: "2-digit" };
  const card = element(
    "article",
    { className: state, id: `report-${report.id}` },
    element("h3", {}, `${topics[report.topic]} ${report.answers.name ?? ""}`),
    element("p", {}, element("b", {}, words[state]), " ", new Date(report.writtenAt).toLocaleString(language, format)),
    element("p", { className: "aside" }, report.cause ?? ""),
  );
  if (state === "refused") {
    const again = () => saveReport({ ...report, state: "waiting", cause: "" }).then(sendWaiting);
    const discard = () => confirm(words.reallyDiscard) && changeReports((reports) => reports.delete(report.id));
    card.append(
      element("button", { onclick: again }, words.sendAgain),
      element("button", { onclick: () => openForm(report) }, words.edit),
      element("button", { onclick: discard }, words.discard),
    );
  }
  return card;
}
