// Keep the site for use without a network, and say when a newer release has taken its place.

import { download } from "../download";
import type { Release } from "../protocol";
import { openStore } from "../store";
import { find } from "./dom";
import { notify } from "./notices";

const base = () => new URL(".", location.href).href;
const extrasOf = (release: Release) => Object.values(release.extras).flat();

/** Call once Python is live. By then the large files are in the cache, and are not fetched twice. */
export async function keepOffline(release: Release): Promise<void> {
  try {
    navigator.serviceWorker.onmessage = ({ data }: MessageEvent<string>) => {
      if (data !== release.id) notify("newer", { offer: "reload" });
    };
    await navigator.serviceWorker.register("offline.js", { updateViaCache: "none" });
    await navigator.serviceWorker.ready;
    await markOffline(release);
  } catch {
    // There is no service worker over plain http or without storage. The footer then promises nothing.
  }
}

export async function markOffline(release: Release): Promise<void> {
  const store = await openStore(base());
  const kept = await Promise.all(
    extrasOf(release).map(({ url }) => store.match(new URL(url, base()))),
  );
  document.documentElement.dataset.offline = kept.every(Boolean) ? "all" : "core";
}

export async function keepExtras(release: Release): Promise<void> {
  const button = find<HTMLButtonElement>("[data-do=keep]");
  button.disabled = true;
  try {
    await download(extrasOf(release), base(), () => undefined);
    await markOffline(release);
  } catch {
    notify("unavailable");
  }
  button.disabled = false;
}
