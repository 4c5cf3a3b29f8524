// What a tab remembers through a reload: where its viewer is in each title, and the name by which
// the receiver knows that viewer. Each tab has its own session storage.

/** @typedef {{title: import("./receiver.js").Title, place: number, isPaused: boolean}} Bookmark */

/** @param {string} key */
function load(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? "null") ?? undefined;
  } catch {
    return undefined; // the browser allows no storage
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 */
function save(key, value) {
  try {
    sessionStorage.setItem(key, JSON.stringify(value ?? null));
  } catch {
    // The browser allows no storage, so a reload starts from the beginning.
  }
}

/**
 * @param {string} name
 * @returns {Bookmark | undefined}
 */
export const loadBookmark = (name) => load(`bookmark ${name}`);

/**
 * Keeps a bookmark, or with none forgets the title's.
 * @param {string} name
 * @param {Bookmark | undefined} bookmark
 */
export const saveBookmark = (name, bookmark) => save(`bookmark ${name}`, bookmark);

/** @type {string} */
export const viewerName = load("viewer") ?? crypto.getRandomValues(new Uint32Array(2)).join("-");

// A duplicate of a tab gets a copy of its storage, so the name is there only between two loads.
addEventListener("pageshow", () => save("viewer", undefined));
addEventListener("pagehide", () => save("viewer", viewerName));
