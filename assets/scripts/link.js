// The connection to the server: requests up, messages down, and coming back after a drop.

const MOVE_MILLISECONDS = 45;
const SILENCE_MILLISECONDS = 15000;
const ALWAYS_ANSWERED = ["move", "play", "export", "load", "share"];

class Link {
  constructor(channel) {
    this.channel = channel;
    this.serial = 0;
    this.waitingMoves = {};
    this.moveTimer = null;
    /** The serial of each control's latest move, until a state from the server answers it. */
    this.movedAt = {};
    this.heardAt = performance.now();
    this.expectsAnswer = false;
  }

  ask(action, value = null) {
    this.expectsAnswer ||= ALWAYS_ANSWERED.includes(action);
    this.channel.request = JSON.stringify({serial: ++this.serial, do: action, value});
  }

  on(kind, listener) {
    this.channel.properties[kind].change.connect(() => {
      this.heardAt = performance.now();
      this.expectsAnswer = false;
      listener(JSON.parse(this.channel[kind]));
    });
  }

  /** The first move goes at once; during a drag only the latest value follows. */
  move(name, value) {
    this.waitingMoves[name] = value;
    if (this.moveTimer === null) this.sendMoves();
  }

  sendMoves() {
    const names = Object.keys(this.waitingMoves);
    this.moveTimer = null;
    if (names.length === 0) return;
    this.ask("move", this.waitingMoves);
    for (const name of names) this.movedAt[name] = this.serial;
    this.waitingMoves = {};
    this.moveTimer = setTimeout(() => this.sendMoves(), MOVE_MILLISECONDS);
  }

  /** Whether `state` is older than the viewer's hand, and would pull this control back. */
  isAhead(name, state) {
    return name in this.waitingMoves || this.movedAt[name] > state.answered;
  }

  /** Wi-Fi can vanish without closing the socket; then only the silence tells. */
  watchForSilence(expectsFrames) {
    let ticked = performance.now();
    setInterval(() => {
      const now = performance.now();
      const slept = now - ticked > 5000;
      ticked = now;
      if (slept || document.hidden || !(this.expectsAnswer || expectsFrames())) this.heardAt = now;
      else if (now - this.heardAt > SILENCE_MILLISECONDS) comeBack();
    }, 1000);
  }
}

/** The URL holds the setting, so a reload restores it as soon as the server answers again. */
async function comeBack() {
  if (!byId("offline").hidden) return;
  byId("offline").hidden = false;
  const probe = document.querySelector("script[src]").src;
  for (;;) {
    // At random moments, so that a whole class does not return at once.
    await new Promise((resolve) => setTimeout(resolve, 1500 + 2000 * Math.random()));
    try {
      const reply = await fetch(probe, {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5000)});
      if (reply.ok) return location.reload();
    } catch {
      // Still away.
    }
  }
}
