// The cache that the page, the worker and the service worker share. There is one for each folder
// that the site is published in, so that two courses on one host leave each other alone.

export function openStore(base: string): Promise<Cache> {
  return caches.open(`epitutor ${base}`);
}
