// Keeps one whole version of the site for offline use. A new one waits until a page lets it in.
"use strict";

// scripts/build puts `const RELEASE = { version, files }` above this file.
/* global RELEASE */

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
// Several copies of the site may share an origin.
const prefix = `twinwire ${worker.registration.scope} `;
const current = prefix + RELEASE.version;

async function store() {
  const cache = await caches.open(current);
  await cache.addAll(RELEASE.files.map((file) => new Request(file, { cache: "no-cache" })));
}

/** Spares the version before this one: a connected tab may still load parts of it. */
async function prune() {
  const older = (await caches.keys()).filter((name) => name.startsWith(prefix) && name !== current);
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** @param {Request} request */
async function respond(request) {
  const url = request.url.split(/[?#]/)[0].replace(/\/index\.html$/, "/");
  const kept = (await caches.match(url, { cacheName: current })) ?? (await caches.match(url));
  return kept ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(store()));
worker.addEventListener("activate", (event) => event.waitUntil(prune()));
worker.addEventListener("message", () => worker.skipWaiting());
worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(respond(event.request));
});
