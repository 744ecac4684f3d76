// When the server cannot be reached, answers with the copies that offline.js has kept.
const copyOf = (address) => caches.match(address, { ignoreVary: true, ignoreSearch: true });

async function page(request) {
  const path = new URL(request.url).pathname;
  const run = path.match(/^\/runs\/[\w-]+\/(?=$|steps\/|offline\/)/)?.[0];
  const fallback = async () => (run && (await copyOf(`${run}offline/`))) || copyOf("/offline/");
  if (run && path.endsWith("/offline/")) return (await copyOf(path)) ?? fetch(request);
  // A weak signal hangs rather than fails.
  const patience = new Promise(
    (resolve) => run && request.method === "GET" && setTimeout(resolve, 8000),
  );
  const answer = fetch(request);
  const first = await Promise.race([answer.catch(() => null), patience]);
  const gatewayDown = [502, 504].includes(first?.status);
  return first && !gatewayDown ? first : ((await fallback()) ?? answer);
}

async function file(request) {
  const kept = await copyOf(request.url);
  try {
    const response = await fetch(request.url, kept ? { signal: AbortSignal.timeout(3000) } : {});
    if (kept && response.ok && response.headers.get("ETag") !== kept.headers.get("ETag")) {
      await (await caches.open("files")).put(request.url, response.clone());
    }
    return response.ok ? response : (kept ?? response);
  } catch {
    return kept ?? Response.error();
  }
}

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  const path = new URL(event.request.url).pathname;
  if (path.startsWith("/static/")) event.respondWith(file(event.request));
  else if (event.request.mode === "navigate" && !path.endsWith(".pdf"))
    event.respondWith(page(event.request));
});
