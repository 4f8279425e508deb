// Fetch gzipped archives with progress, from the cache where they are in it.

import type { Archive } from "./protocol";
import { openStore } from "./store";

export class DownloadError extends Error {}

type Bytes = Uint8Array<ArrayBuffer>;

/** The unpacked content of each archive. `report` is told how much of the whole has come. */
export function download(
  archives: Archive[],
  base: string,
  report: (fraction: number) => void,
): Promise<Bytes[]> {
  const total = archives.reduce((sum, archive) => sum + archive.packed, 0);
  let received = 0;
  const count = (bytes: number) => report(Math.min(1, (received += bytes) / total));
  return Promise.all(archives.map((archive) => fetchArchive(archive, base, count)));
}

async function fetchArchive(archive: Archive, base: string, count: (bytes: number) => void) {
  const url = new URL(archive.url, base).href;
  // Without storage the site still works, but only online.
  const store = await Promise.resolve(base)
    .then(openStore)
    .catch(() => undefined);
  try {
    const kept = await store?.match(url);
    const body = await read(kept ?? (await fetch(url)), count);
    const content = await unpack(body);
    if (content.length !== archive.size) throw new Error("the file is not whole");
    if (!kept) await store?.put(url, new Response(body)).catch(() => undefined);
    return content;
  } catch (error) {
    await store?.delete(url).catch(() => undefined);
    throw new DownloadError(`${archive.url}: ${error instanceof Error ? error.message : error}`);
  }
}

async function read(response: Response, count: (bytes: number) => void): Promise<Blob> {
  if (!response.ok || !response.body) throw new Error(`HTTP ${response.status}`);
  const reader = response.body.getReader();
  const chunks: Bytes[] = [];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    chunks.push(part.value);
    count(part.value.length);
  }
  return new Blob(chunks);
}

async function unpack(body: Blob): Promise<Bytes> {
  // Some hosts label a .gz file so that the browser has unpacked it already.
  const [first, second] = new Uint8Array(await body.slice(0, 2).arrayBuffer());
  const packed = first === 0x1f && second === 0x8b;
  const content = packed ? body.stream().pipeThrough(new DecompressionStream("gzip")) : body;
  return new Uint8Array(await new Response(content).arrayBuffer());
}
