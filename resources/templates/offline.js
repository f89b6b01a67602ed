// Made by Waste Router. It keeps the route pages that a phone has opened, and shows them when there is no network.
"use strict";
const KEPT = "waste-router-pages", PATIENCE_MS = 4000;
const pageOf = url => url.replace(/[?#].*/, "").replace(/\/$/, "/index.html");

// The network comes first, so that a new edition is seen at once.
async function fetched(url) {
  const response = await fetch(url, { cache: "no-cache" });
  if (response.ok) await (await caches.open(KEPT)).put(pageOf(url), response.clone());
  return response;
}

async function freshOrKept(url) {
  const fresh = fetched(url), kept = await caches.match(pageOf(url));
  if (!kept) return fresh;
  const waited = new Promise(resolve => setTimeout(resolve, PATIENCE_MS, kept));
  return Promise.race([fresh.then(response => (response.status < 500 ? response : kept), () => kept), waited]);
}

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", event => event.waitUntil(self.clients.claim()));
self.addEventListener("message", event => event.waitUntil(fetched(event.data).catch(() => null)));
self.addEventListener("fetch", event => {
  if (event.request.mode === "navigate" && /\/(route-\d+|index)\.html$/.test(pageOf(event.request.url))) {
    event.respondWith(freshOrKept(event.request.url));
  }
});
