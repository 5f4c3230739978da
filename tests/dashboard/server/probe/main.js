import {GREETING} from "./words.js";

const {pull_session} = Bokeh.require("client/connection");
const address = `ws://${location.host}${location.pathname.replace(/\/$/, "")}/ws`;
const [model] = (await pull_session(address, window.session.token)).document.roots();
model.properties.answer.change.connect(() => {
  document.body.dataset.answer = model.answer;
});
model.request = GREETING;
