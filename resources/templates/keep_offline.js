// Served from a web address, a page has itself kept on the phone by offline.js.
async function keepOffline() {
  if (!location.protocol.startsWith("http") || !navigator.serviceWorker) return;
  await navigator.serviceWorker.register("offline.js").catch(() => null);
  (await navigator.serviceWorker.ready).active.postMessage(location.href);
}
