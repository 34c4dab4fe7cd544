// What the WebAssembly page cannot do for itself once it has failed: let go of the adapter, and say
// what happened. src/browser/failure.rs is its other end.
"use strict";

(() => {
  const root = document.documentElement;
  /** @type {{ port: SerialPort, opening: Promise<unknown> } | undefined} */
  let adapter;
  /** @type {ReadableStreamDefaultReader | undefined} */
  let reader;

  /** Each step fails if the page had already taken it, which is as good as doing it. */
  async function freePort() {
    const ignore = () => {};
    await adapter?.opening.catch(ignore);
    await reader?.cancel().catch(ignore);
    reader?.releaseLock();
    await adapter?.port.close().catch(ignore);
    root.dataset.connected = "false";
  }

  /** @param {HTMLElement} details @param {HTMLElement} status */
  async function copy(details, status) {
    try {
      await navigator.clipboard.writeText(details.innerText);
      status.textContent = "Copied.";
    } catch {
      getSelection()?.selectAllChildren(details);
      status.textContent = "The browser did not allow that. The details are selected: copy them.";
    }
  }

  /**
   * Replaces the whole page, so that no old value stays in sight. Only the first failure is shown,
   * since the later ones follow from it.
   * @param {string} title
   * @param {string} advice
   * @param {string} cause
   */
  function show(title, advice, cause) {
    if (root.dataset.failed) return;
    root.dataset.failed = "true";
    void freePort();
    const build = `Twinwire ${root.dataset.build ?? "(a development build)"}`;
    const details = element("pre", {}, `${cause}\n\n${build}\n${navigator.userAgent}`);
    const status = element("span", { role: "status" });
    const reload = element("button", { className: "primary", onclick: () => location.reload() }, "Reload");
    const copyButton = element("button", { onclick: () => copy(details, status) }, "Copy the details");
    const parts = [
      element("h1", {}, title),
      element("p", { role: "alert" }, advice),
      element("div", { className: "boot-actions" }, reload, copyButton, status),
      details,
    ];
    document.body.replaceChildren(element("main", { className: "boot-failure" }, ...parts));
    reload.focus();
  }

  /** @param {string} cause */
  function stop(cause) {
    const advice =
      "An internal error stopped the page. It has let go of the adapter, and outputs stay as they " +
      "were last set. Reload to carry on with the saved set-up. If you report this, send the details.";
    show("Twinwire has stopped", advice, cause);
  }

  /** A lack of memory traps with no panic, and a stack overflow is a RangeError. @param {unknown} error */
  function stopIfFatal(error) {
    const overflowed = error instanceof RangeError && /call stack/.test(error.message);
    if (error instanceof WebAssembly.RuntimeError || overflowed) stop(String(error));
  }

  addEventListener("error", (event) => stopIfFatal(event.error));
  addEventListener("unhandledrejection", (event) => stopIfFatal(event.reason));

  /** @type {typeof window.failure} */
  const failure = {
    show,
    stop,
    hasHappened: () => root.dataset.failed === "true",
    holdPort: (port, opening) => void (adapter = { port, opening }),
    holdReader: (held) => void (reader = held),
  };
  Object.assign(window, { failure });
})();
