// Small helpers for the page's elements.

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** @param {string} selector @param {ParentNode} within @returns {any[]} */
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

/** Touches the page only if the text differs. @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Listens on every element that matches, now or later.
 * @param {string} type @param {string} selector @param {(element: any, event: any) => unknown} listener
 */
export function listen(type, selector, listener) {
  document.addEventListener(type, (event) => {
    const element = event.target instanceof Element && event.target.closest(selector);
    if (element) listener(element, event);
  });
}

/** @param {string} name @param {BlobPart} content */
export function saveFile(name, content) {
  const url = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), {href: url, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** Resolves once the element is in or near the window. @param {Element} element @returns {Promise<void>} */
export function inSight(element) {
  return new Promise((resolve) => {
    const look = (/** @type {IntersectionObserverEntry[]} */ entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      observer.disconnect();
      resolve();
    };
    const observer = new IntersectionObserver(look, {rootMargin: "300px"});
    observer.observe(element);
  });
}

/**
 * Gives an element the content `html`, and keeps each node that is still there with its focus,
 * scroll and typed text. A node is the same if its tag and id are. The inside of a `data-own`
 * element belongs to a script or to another view, and is left alone.
 * @param {Element} element @param {string} html
 */
export function morph(element, html) {
  const {content} = Object.assign(document.createElement("template"), {innerHTML: html});
  morphChildren(element, content);
}

/** @param {any} shown @param {any} wanted */
function morphChildren(shown, wanted) {
  let next = shown.firstChild;
  for (const node of [...wanted.childNodes]) {
    let twin = next;
    while (twin && (twin.nodeName !== node.nodeName || twin.id !== node.id)) twin = node.id && twin.nextSibling;
    if (!twin) {
      shown.insertBefore(node, next);
      continue;
    }
    while (next !== twin) next = removed(next);
    next = twin.nextSibling;
    if (node instanceof Element) morphElement(twin, node);
    else if (twin.nodeValue !== node.nodeValue) twin.nodeValue = node.nodeValue;
  }
  while (next) next = removed(next);
}

/** @param {ChildNode} node @returns the node that followed it */
function removed(node) {
  const following = node.nextSibling;
  node.remove();
  return following;
}

/** @param {any} shown @param {any} wanted */
function morphElement(shown, wanted) {
  for (const name of new Set([...shown.getAttributeNames(), ...wanted.getAttributeNames()])) {
    const value = wanted.getAttribute(name);
    // The viewer opens dialogs and details, and a script sizes a canvas.
    if (value === shown.getAttribute(name) || (value === null && /^(open|width|height)$/.test(name))) continue;
    if (value === null) shown.removeAttribute(name);
    else shown.setAttribute(name, value);
    if (/^(value|checked|selected)$/.test(name)) shown[name] = wanted[name];
  }
  if (!wanted.hasAttribute("data-own")) morphChildren(shown, wanted);
}
