// Builds the few elements that are shown without the WebAssembly page.
"use strict";

/** @type {typeof window.element} */
window.element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};
