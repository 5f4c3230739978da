import { GREETING } from "./words.js";

window.probe = (model) => {
  model.on("msg:custom", (answer) => {
    document.title = answer;
  });
  model.send_msg(GREETING);
};
