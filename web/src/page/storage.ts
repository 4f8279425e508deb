// What the browser remembers. Storage may be blocked or full, and then the site goes on without.

const prefix = `epitutor ${new URL(".", location.href).pathname} `;

/** The lab is remembered for one tab, so that two tabs can hold two models. */
type Key = "language" | "theme" | "progress" | "unreadable progress" | "lab";
const area = (key: Key) => (key === "lab" ? sessionStorage : localStorage);

export function recall(key: Key): string | null {
  try {
    return area(key).getItem(prefix + key);
  } catch {
    return null;
  }
}

/** False if it could not be kept. */
export function remember(key: Key, value: string): boolean {
  try {
    area(key).setItem(prefix + key, value);
    return true;
  } catch {
    return false;
  }
}

export function storageWorks(): boolean {
  try {
    localStorage.setItem(prefix, "");
    localStorage.removeItem(prefix);
    return true;
  } catch {
    return false;
  }
}

/** Hear of progress that was made in another tab. */
export function onProgressElsewhere(handle: (text: string) => void): void {
  addEventListener("storage", ({ key, newValue }) => {
    if (key === `${prefix}progress` && newValue) handle(newValue);
  });
}
