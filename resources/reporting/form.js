// Writing a report. What is typed is kept at once, since opening the camera can end the page.

const MOST_MATCHES = 6;
const forms = Object.fromEntries(Object.keys(topics).map((topic) => [topic, find(`form#${topic}`)]));
const fold = (text) => text.normalize("NFKC").toLowerCase().replace(/\s/g, "");
let writing = null; // the report in the open form
let photosBeingRead = Promise.resolve();

function show(id) {
  for (const screen of findAll("body > main, body > form, #picker")) screen.hidden = screen.id !== id;
  if (id !== "picker") keep("openTopic", id);
  if (id !== "home" && !history.state) history.pushState("inside", ""); // for the phone's own Back
}

const goBack = () => show(find("#picker").hidden ? "home" : writing.topic);
const otherDrafts = () => ({ ...kept.drafts, [writing.topic]: null });

function beginReport(topic) {
  if (kept.drafts[topic]) return openForm(kept.drafts[topic]);
  const { answers = {}, place = null } = kept.lastAbout[topic] ?? {};
  openForm({ topic, answers: { ...kept.reporter, ...answers }, place, photos: [] });
}

function openForm(report) {
  const form = forms[report.topic];
  writing = structuredClone(report);
  form.reset();
  for (const { name } of findAll("[name]", form)) form.elements[name].value = String(report.answers[name] ?? "");
  say(find(".error", form), report.cause ?? "");
  showWriting();
  show(report.topic);
  scrollTo(0, 0);
}

function noteChange() {
  const form = forms[writing.topic];
  const isParsed = (name) => find(`[name="${name}"][data-parsed]`, form);
  const parsed = (text) => (["true", "false"].includes(text) ? text === "true" : Number(text));
  const given = [...new FormData(form)].filter(([, text]) => text.trim());
  writing.answers = Object.fromEntries(given.map(([name, text]) => [name, isParsed(name) ? parsed(text) : text]));
  keep("drafts", { ...kept.drafts, [writing.topic]: writing });
  showWriting();
}

function showWriting() {
  const { topic, place, photos } = writing, form = forms[topic], pick = find(".pick", form);
  say(pick, !place ? words.pick : place.rough ? words.pickedRoughly : words.picked);
  pick.classList.toggle("done", Boolean(place));
  find(".add-photo", form).hidden = photos.length >= mostPhotos;
  const strip = find(".photos", form);
  if (strip.shown !== photos) strip.replaceChildren(...(strip.shown = photos).map(thumbnail));
  if (find(".listed", form)) showListed(form);
}

// Offers the shelters or hospitals that match what is typed. Only an unlisted shelter needs a position.
function showListed(form) {
  const id = find(".listed", form), name = form.elements.name, listed = kept.setup.listed[form.id];
  const chosen = listed.find((entry) => entry.id === id.value), typed = fold(name.value);
  const matches = chosen || !typed ? [] : listed.filter((entry) => fold(entry.name).includes(typed));
  const offer = (entry) => element("button", {
    type: "button",
    onclick() {
      [id.value, name.value, writing.place] = [entry.id, entry.name, null];
      noteChange();
    },
  }, entry.name, element("small", {}, entry.address));
  matches.sort((a, b) => a.name.length - b.name.length);
  find(".matches", form).replaceChildren(...matches.slice(0, MOST_MATCHES).map(offer));
  say(find(".chosen", form), chosen ? `✓ ${chosen.name} ${chosen.address}` : typed && words.notListed);
  find(".pick", form).hidden = Boolean(chosen) || !typed || form.id !== "shelter";
}

function thumbnail(photo, index) {
  const onclick = () => {
    writing.photos = writing.photos.filter((_photo, other) => other !== index);
    noteChange();
  };
  const image = element("img", { src: `data:image/jpeg;base64,${photo}`, alt: words.removePhoto });
  return element("button", { type: "button", onclick }, image);
}

// Gives a photo as a small JPEG in base 64. The server does the same again, and trusts none of this.
async function shrink(file) {
  const image = element("img", { src: URL.createObjectURL(file) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const scale = Math.min(longestSide / Math.max(image.naturalWidth, image.naturalHeight), 1);
  const [width, height] = [image.naturalWidth, image.naturalHeight].map((side) => Math.ceil(side * scale));
  const canvas = element("canvas", { width, height });
  const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff", imageSmoothingQuality: "high" });
  pen.fillRect(0, 0, width, height);
  pen.drawImage(image, 0, 0, width, height);
  return canvas.toDataURL("image/jpeg", 0.8).split(",")[1];
}

async function addPhotos(report, files) {
  for (const file of files) {
    const photo = await shrink(file).catch(() => say(find(".error", forms[report.topic]), words.badPhoto));
    if (photo && report.photos.length < mostPhotos) report.photos = [...report.photos, photo];
  }
  if (writing === report) noteChange();
}

async function finishReport(form) {
  await photosBeingRead;
  noteChange();
  const { topic, answers, place } = writing, listed = find(".listed", form);
  if (!answers.name && !place) return say(find(".error", form), words.sayWhere);
  const report = { drill: kept.setup.drill, writtenAt: Date.now(), ...writing, id: newId(), state: "waiting", cause: "" };
  const replaced = outbox.reports.find(({ id, state }) => id === writing.id && state === "refused");
  try {
    await changeReports((reports, values) => {
      reports.put(report);
      if (replaced) reports.delete(replaced.id);
      values.put(otherDrafts(), "drafts");
    });
  } catch {
    return say(find(".error", form), words.cannotSave);
  }
  kept.drafts = otherDrafts();
  writing = null;
  keep("reporter", { reporter: answers.reporter, telephone: answers.telephone });
  if (listed) {
    keep("lastAbout", { ...kept.lastAbout, [topic]: { answers: { name: answers.name, [listed.name]: listed.value }, place } });
  }
  show("home");
  scrollTo(0, 0);
  sendWaiting();
}

for (const form of Object.values(forms)) {
  const chooser = find("[type=file]", form), send = find(".primary", form), listed = find(".listed", form);
  form.oninput = ({ target }) => {
    if (listed && target.name === "name") [listed.value, writing.place] = ["", null];
    noteChange();
  };
  // Enter ends a word in Japanese, and must not send half a report.
  form.onkeydown = (event) => !(event.key === "Enter" && event.target.tagName === "INPUT");
  form.onsubmit = (event) => {
    event.preventDefault();
    send.disabled = true;
    finishReport(form).finally(() => { send.disabled = false; });
  };
  chooser.onchange = () => {
    const report = writing, files = [...chooser.files];
    photosBeingRead = photosBeingRead.then(() => addPhotos(report, files)).then(() => { chooser.value = ""; });
  };
  find(".discard", form).onclick = () => {
    if (kept.drafts[form.id] && !confirm(words.reallyDiscard)) return;
    keep("drafts", otherDrafts());
    show("home");
  };
  find(".pick", form).onclick = () => openPicker(writing.place, (place) => {
    writing.place = place;
    noteChange();
    show(form.id);
  });
}
addEventListener("popstate", goBack);
for (const button of findAll(".back")) button.onclick = goBack;
for (const button of findAll("#topics button")) button.onclick = () => beginReport(button.dataset.topic);
