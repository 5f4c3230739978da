// Asks the server for the place that a button names, and takes the focus there.

import {ask} from "../../core/channel.js";
import {byId, listen} from "../../ui/dom.js";
import {notifyRefusal} from "../../ui/notices.js";

/** @param {string} place */
async function go(place) {
  await ask("learn.go", place).catch(notifyRefusal);
  byId("page-learn").querySelector("[data-focus]").focus({preventScroll: true});
  byId("page-learn").scrollTop = 0;
}

// The second half of a double click would land on the next view's button.
listen("click", "#page-learn [data-go]", ({dataset}, {detail}) => detail < 2 && go(dataset.go));
listen("submit", "#page-learn form", ({dataset, elements}, event) => {
  event.preventDefault();
  go(`${dataset.step}:${elements.guess.value || dataset.noGuess}`);
});
ask("learn.begin").catch(notifyRefusal);
