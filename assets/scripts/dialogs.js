// Share, Export and notices.

const NOTICES_SHOWN = 5;
const QR_MARGIN = 4;

/** Always plain text: a notice may quote a link or a file. */
function showNotice(text) {
  const notices = byId("notices");
  const notice = document.createElement("p");
  const close = Object.assign(document.createElement("button"), {className: "small", textContent: "Dismiss"});
  notice.append(text, close);
  close.addEventListener("click", () => notice.remove());
  for (const same of [...notices.children].filter((other) => other.textContent === notice.textContent)) same.remove();
  notices.append(notice);
  while (notices.children.length > NOTICES_SHOWN) notices.firstChild.remove();
  setTimeout(() => notice.remove(), 3000 + 150 * text.length);
}

function drawQr(rows) {
  const canvas = byId("qr");
  canvas.hidden = rows.length === 0;
  canvas.width = canvas.height = rows.length + 2 * QR_MARGIN;
  const pen = canvas.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.fillStyle = "#000";
  rows.forEach((row, y) => [...row].forEach((dark, x) => dark === "1" && pen.fillRect(x + QR_MARGIN, y + QR_MARGIN, 1, 1)));
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  setText(
    byId("share-note"),
    canvas.hidden ? "This link is too long for a QR code; copy it, or export the scenario."
    : local ? "This address works on this computer only. For a class, start with “market-continuum serve --lan” and share from the address it prints."
    : "",
  );
}

function bindShare(link, stage) {
  const address = () => new URL(`?${stage.state.query}`, location.href);
  const showEmbedCode = () => {
    const query = new URLSearchParams(stage.state.query);
    query.set("page", "live");
    query.set("embed", all("#embed-sliders :checked").map((box) => box.value).join() || "none");
    const source = new URL(`?${query}`, location.href);
    byId("embed-code").value = `<iframe src="${source}" title="Market Continuum" width="1000" height="620" style="border: 0"></iframe>`;
  };
  byId("open-share").addEventListener("click", () => {
    byId("share-link").value = address();
    showEmbedCode();
    link.ask("share", String(address()));
    byId("share").showModal();
  });
  byId("embed-sliders").addEventListener("change", showEmbedCode);
  link.on("share", ({rows}) => drawQr(rows));
  for (const button of all("[data-copy]")) {
    const label = button.textContent;
    button.addEventListener("click", () => {
      byId(button.dataset.copy).select();
      // The Clipboard API is missing on a classroom's plain http address.
      setText(button, document.execCommand("copy") ? "Copied" : "Press Ctrl+C");
      setTimeout(() => setText(button, label), 2000);
    });
  }
}

/** Windows tools may save JSON as UTF-16, and then mark it so. */
function decodeText(bytes) {
  const encoding = {0xfffe: "utf-16le", 0xfeff: "utf-16be"}[256 * bytes[0] + bytes[1]] ?? "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

function bindExport(link, stage) {
  byId("open-export").addEventListener("click", () => byId("export").showModal());
  for (const button of all("[data-export]")) {
    button.addEventListener("click", () => link.ask("export", button.dataset.export));
  }
  link.on("download", ({name, text}) => saveFile(name, new Blob([text])));
  for (const button of all("[data-picture]")) {
    const {picture, kind} = button.dataset;
    button.addEventListener("click", () => savePicture(stage.plots.models[picture], kind, stage.state.controls));
  }
  const chooser = byId("scenario-file");
  byId("load").addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", async () => {
    const [file] = chooser.files;
    const limit = Number(chooser.dataset.maxBytes);
    byId("export").close();
    if (file.size > limit) showNotice(`Not loaded: a scenario file may hold ${limit.toLocaleString("en")} bytes; this one is larger.`);
    else link.ask("load", decodeText(new Uint8Array(await file.arrayBuffer())));
    chooser.value = "";
  });
}
