// Starts the WebAssembly page, and does what it cannot do for itself: say that it has failed, and
// offer a new version.
"use strict";

(() => {
  const folder = /** @type {HTMLScriptElement} */ (document.currentScript).src;
  const root = document.documentElement;

  /**
   * A file of the app's folder. The single-file page carries each one gzipped, in Base64.
   * @param {string} name
   */
  async function loadAppFile(name) {
    const embedded = document.getElementById(name)?.textContent;
    if (embedded) {
      const text = atob(embedded);
      const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
      return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
    }
    const response = await fetch(new URL(name, folder));
    if (!response.ok) throw new Error(`${name}: the server answered ${response.status}`);
    return response;
  }

  /**
   * @template {keyof HTMLElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
   * @param {...(Node | string)} children
   */
  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  /**
   * Replaces the whole page, so that no old value stays in sight.
   * @param {string} title
   * @param {string} advice
   * @param {unknown} cause
   */
  function fail(title, advice, cause) {
    if (root.dataset.failed) return;
    root.dataset.failed = "true";
    // What is left of the program may still run, and must not reach the bus.
    WritableStreamDefaultWriter.prototype.write = () => new Promise(() => {});
    const reload = element("button", { onclick: () => location.reload() }, "Reload");
    const message = element("p", { role: "alert" }, advice);
    const parts = [element("h1", {}, title), message, element("pre", {}, String(cause)), reload];
    document.body.replaceChildren(element("main", { className: "boot-failure" }, ...parts));
    reload.focus();
  }

  /** @param {unknown} error */
  function failIfFatal(error) {
    // A panic or a lack of memory traps; a stack overflow is a RangeError.
    const overflowed = error instanceof RangeError && /call stack/.test(error.message);
    if (!(error instanceof WebAssembly.RuntimeError) && !overflowed) return;
    fail(
      "Twinwire has stopped",
      "An internal error stopped the page. It reads and writes nothing now, and outputs stay as " +
        "they were last set. Reload to carry on with the saved set-up.",
      error,
    );
  }

  async function start() {
    const response = await loadAppFile("twinwire_bg.wasm");
    await globalThis.extrasAtStart;
    const canStream = response.headers.get("Content-Type") === "application/wasm";
    await wasm_bindgen({ module_or_path: canStream ? response : await response.arrayBuffer() });
    root.dataset.ready = "true";
  }

  /** @param {() => void} update */
  function offer(update) {
    const text = element("span", { role: "status" });
    const button = element("button", { onclick: update }, "Update");
    const later = element("button", { onclick: () => notice.remove() }, "Later");
    const properties = { className: "boot-update", ariaLabel: "New version" };
    const notice = element("aside", properties, text, button, later);
    const refresh = () => {
      button.disabled = root.dataset.connected === "true";
      text.textContent = `A new version is ready.${button.disabled ? " Disconnect to update." : ""}`;
    };
    new MutationObserver(refresh).observe(root, { attributeFilter: ["data-connected"] });
    document.querySelector(".boot-update")?.remove();
    document.body.append(notice);
    refresh();
  }

  async function keepOffline() {
    const workers = navigator.serviceWorker;
    // Only scripts/build stamps a version; a development build is never cached.
    if (!root.dataset.version || !workers) return;
    const registration = await workers.register("service-worker.js");
    let accepted = false;
    const reloadIfFree = () => accepted && root.dataset.connected !== "true" && location.reload();
    const update = () => {
      accepted = true;
      // With nothing waiting, another tab has already let the new version in.
      if (registration.waiting) registration.waiting.postMessage("take over");
      else reloadIfFree();
    };
    const check = () => registration.waiting && registration.active && offer(update);
    const watch = () => registration.installing?.addEventListener("statechange", check);
    workers.addEventListener("controllerchange", reloadIfFree);
    registration.addEventListener("updatefound", watch);
    watch();
    check();
  }

  Object.assign(window, { loadAppFile });
  addEventListener("error", (event) => failIfFatal(event.error));
  addEventListener("unhandledrejection", (event) => failIfFatal(event.reason));
  start()
    .catch((error) =>
      fail(
        "Twinwire could not start",
        "Part of the page did not load. Check the connection and reload. If this stays, use a " +
          "current Chrome or Edge, with WebAssembly allowed.",
        error,
      ),
    )
    // Even a version that cannot start must be able to give way to the next.
    .then(keepOffline)
    .catch((error) => console.warn("The page will not be kept for offline use:", error));
})();
