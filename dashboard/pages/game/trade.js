// A player's screen during a round. It is drawn here, since it changes many times a second.

import {number, phrase} from "../../core/translation.js";
import {all, byId, listen, setText} from "../../ui/dom.js";
import {act} from "./actions.js";
import {Slots} from "./slots.js";

const WORD_MILLISECONDS = 4000;
/** Some customers can never be served, and a newcomer would wait for them all round. */
const PATIENCE_SECONDS = 8;

/** The last "game" message, as engine.game describes its parts. @type {any} */
let view = null;
let slots = new Slots();
let word = {text: "", tone: "", until: 0};
let [held, taking, drawnAt, postedAt] = [false, 0, 0, 0];

const buying = () => view.trader.side === "bid";
const profit = (/** @type {number} */ price) => (buying() ? 1 : -1) * (view.trader.customer?.value - price);

/** @param {any} next */
export function follow(next) {
  const [before, trader] = [next.round?.number === view?.round?.number ? view?.trader : null, next.trader];
  view = next;
  if (!trader) return;
  if (!before) word.until = 0;
  if (trader.offer?.[0] !== before?.offer?.[0]) postedAt = next.elapsed;
  if (!before || (trader.looking && !before.looking)) slots = new Slots();
  if (trader.customer && trader.customer.number !== before?.customer?.number) {
    byId("game-price").value = trader.customer.price;
    byId("game-value").animate({opacity: [0, 1]}, 500);
  }
  if (before && trader.deals > before.deals) {
    const deal = {price: trader.last_deal.price, profit: trader.last_deal.profit};
    const text = trader.last_deal.took
      ? phrase("Deal at {price}! You keep {profit}.", deal)
      : phrase("Your offer of {price} was taken! You keep {profit}.", deal);
    say(text, "deal");
    if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.(60);
  }
}

/** @param {number} elapsed seconds of play */
export function draw(elapsed = drawnAt) {
  drawnAt = elapsed;
  const {trader, round, phase} = view;
  byId("game-trade").hidden = !trader;
  if (!trader || phase === "over") return;
  const {customer, offer} = trader;
  const seconds = Math.max(1, Math.ceil(trader.customer_due - elapsed));
  const wish = buying() ? phrase("Your customer pays at most") : phrase("Your customer sells for at least");
  const rivals = {prices: trader.own_side?.map((/** @type {number[]} */ one) => one[1]).join(" · ") || "–"};
  const kept = profit(byId("game-price").valueAsNumber);
  const said = word.until > performance.now() ? word : {text: hint(), tone: ""};
  const texts = {
    profit: phrase("Profit {profit}", {profit: number(trader.profit, "count")}),
    role: buying() ? phrase("You buy") : phrase("You sell"),
    wish: customer ? wish : phrase("Your next customer comes in {seconds} s", {seconds}),
    value: String(customer?.value ?? "…"),
    heading: buying() ? phrase("Sellers' offers") : phrase("Buyers' offers"),
    rivals: buying()
      ? phrase("Buyers like you offer: {prices}", rivals)
      : phrase("Sellers like you ask: {prices}", rivals),
    word: said.text,
    keep: kept >= 0 ? phrase("to keep {profit}", {profit: kept}) : kept < 0 ? phrase("past the limit") : "",
    withdraw: offer ? phrase("Withdraw your {price}", {price: offer[1]}) : phrase("Nothing posted"),
  };
  for (const [name, text] of Object.entries(texts)) if (byId(`game-${name}`)) setText(byId(`game-${name}`), text);
  Object.assign(byId("game-trade").dataset, {
    side: trader.side,
    rules: round.rules,
    sight: round.sight,
    tone: said.tone,
  });
  const idle = !customer || phase !== "running";
  for (const control of all("#game-post > *, #game-look")) control.disabled = idle;
  byId("game-withdraw").disabled = idle || !offer;
  byId("game-look").disabled = idle || trader.looking;
  drawOffers(idle);
}

/** @param {boolean} idle */
function drawOffers(idle) {
  const [board, {offers, looking}] = [byId("game-offers"), view.trader];
  const {rules, sight} = view.round;
  slots.update(offers, performance.now(), {sorted: /^(sorted|order)/.test(rules), held, places: sight});
  board.dataset.empty = looking ? phrase("Looking…") : phrase("No offers yet. Post yours!");
  while (board.children.length > slots.list.length) board.lastChild.remove();
  for (const [place, slot] of slots.list.entries()) {
    const tile = board.children[place] ?? board.appendChild(document.createElement("button"));
    if (!tile.firstChild) tile.append(...["b", "span", "small"].map((tag) => document.createElement(tag)));
    const [offer, price, robot] = slot?.offer ?? [0, 0, 0];
    const gone = slot?.goneAt !== null;
    const state = !slot ? "free" : offer === taking ? "taking" : gone ? "gone" : profit(price) >= 0 ? "open" : "loss";
    const loss = buying() ? phrase("too high") : phrase("too low");
    const note = gone ? phrase("gone") : state === "loss" ? loss : phrase("keep {profit}", {profit: profit(price)});
    const texts = [String(price), view.trader.customer ? note : "", robot ? phrase("robot") : ""];
    for (const [part, text] of texts.entries()) setText(tile.children[part], text);
    if (tile.className !== state) tile.className = state;
    tile.disabled = idle;
  }
}

function hint() {
  const {customer, offer, offers} = view.trader;
  if (!customer || view.phase === "paused") return "";
  const affordable = offers.some((/** @type {number[]} */ one) => profit(one[1]) >= 0);
  if (affordable) return phrase("Tap a green offer to make a deal at its price.");
  if (offer && drawnAt - postedAt > PATIENCE_SECONDS)
    return phrase("No takers yet. Change your price, or skip this customer.");
  if (offer) return phrase("Your offer of {price} is waiting for someone to take it.", {price: offer[1]});
  return phrase("No offer here suits your customer. Post your own price, or skip them.");
}

/** A word with no tone stands until its answer comes. @param {string} text @param {string} tone */
function say(text, tone) {
  word = {text, tone, until: tone ? performance.now() + WORD_MILLISECONDS : Number.POSITIVE_INFINITY};
  if (tone) byId("game-word").animate({opacity: [0.3, 1]}, 300);
  draw();
}

/** @param {Record<string, unknown>} action @param {string} meanwhile */
async function move(action, meanwhile) {
  say(meanwhile, "");
  const waiting = word;
  const answer = await act("player", {...action, customer: view.trader.customer?.number});
  if (!answer.ok && (word === waiting || word.tone !== "deal")) say(answer.text, "refused");
  else if (word === waiting) word.until = 0;
}

listen("click", "#game-offers button", async (tile) => {
  const offer = slots.meant([...tile.parentNode.children].indexOf(tile), performance.now(), profit);
  if (!offer || taking) return;
  taking = offer[0];
  await move({do: "take", offer: taking}, phrase("Taking {price}…", {price: offer[1]}));
  taking = 0;
});
listen("click", "[data-move]", ({dataset}) => move({do: dataset.move}, phrase("One moment…")));
listen("submit", "#game-post", (_, event) => {
  event.preventDefault();
  move({do: "post", price: byId("game-price").valueAsNumber}, phrase("Posting…"));
});
listen("click", "[data-step]", ({dataset}) => {
  const [box, {low, high, price}] = [byId("game-price"), view.trader.customer];
  const wanted = Math.round(box.valueAsNumber || price) + Number(dataset.step);
  box.value = Math.min(Math.max(wanted, low), high);
  if (profit(wanted) < 0) say(phrase("That is your customer's limit."), "refused");
  else draw();
});
for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
  addEventListener(type, ({target}) => {
    held = type === "pointerdown" && byId("game-offers")?.contains(target);
  });
}
