// What the page asks of the receiver. No request waits for the broadcast: a browser keeps only
// six connections to a host, and every tab needs one to learn what is happening.

import { viewerName } from "./bookmarks.js";

/**
 * @typedef {object} Status
 * @property {"waiting" | "heard" | "silent" | "over"} signal
 * @property {Item[]} items
 */

/**
 * One version of a title, a file or a folder.
 * @typedef {object} Item
 * @property {string} name
 * @property {number} tsi
 * @property {string} [version]
 * @property {boolean} title
 * @property {"on-air" | "coming" | "leaving" | "unavailable"} state
 * @property {string} [start]
 * @property {string} [end]
 * @property {number} wait_seconds
 * @property {number} [length_seconds]
 * @property {boolean} [held] whether all of a title is here
 * @property {ReceivedFile[]} [files]
 * @property {number} [unlisted_files]
 */

/** @typedef {{path: string, bytes: number, changed: string}} ReceivedFile */

/** @typedef {Pick<Item, "name" | "tsi" | "version">} Title */

/**
 * What a viewer at some place in a title can expect.
 * @typedef {object} Outlook
 * @property {"ready" | "joining" | "scheduled" | "missed" | "behind" | "unheard" | "full" | "never"} prospect
 * @property {number} [ready_in_seconds]
 * @property {number} seek_from_seconds
 * @property {number} seek_to_seconds
 * @property {boolean} held whether the place itself is here
 * @property {string} playlist the URL for a player of HLS
 */

/**
 * A segment as fragmented MP4. It has no type and no init if it can only follow another.
 * @typedef {object} Media
 * @property {string} type
 * @property {number} start the time of its first sample, on its own clock
 * @property {Uint8Array<ArrayBuffer>} init
 * @property {Uint8Array<ArrayBuffer>} fragments
 */

/** The title is in a form that cannot be played this way. */
export class UnsupportedError extends Error {}

/** A segment's own bytes are at fault, so asking again is of no use. */
export class DamagedError extends Error {}

/** The receiver did not answer, or failed to. */
export class RequestError extends Error {}

// A request is given up after so many milliseconds, since a connection can die without a word.
const answerTimeout = 10_000;
const segmentTimeout = 60_000;

/**
 * Returns the answer, or nothing if what was asked for has yet to come.
 * @param {string} path
 * @param {Record<string, string | number>} query
 * @param {number} timeout
 * @param {string} method
 */
async function request(path, query, timeout = answerTimeout, method = "GET") {
  const search = new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]));
  let response;
  let body;
  try {
    response = await fetch(`${path}?${search}`, { method, cache: "no-store", signal: AbortSignal.timeout(timeout) });
    body = new Uint8Array(await response.arrayBuffer());
  } catch (cause) {
    throw new RequestError("no answer", { cause });
  }
  const fault = response.headers.get("Subchan-Fault") ?? response.statusText;
  switch (response.status) {
    case 200:
      return { headers: response.headers, body };
    case 204:
      return undefined;
    case 415:
      throw new UnsupportedError(fault);
    case 422:
      throw new DamagedError(fault);
    default:
      throw new RequestError(fault);
  }
}

/**
 * Returns nothing if the receiver does not answer.
 * @param {string} path
 * @param {Record<string, string | number>} query
 */
async function requestJSON(path, query) {
  try {
    const answer = await request(path, query);
    return JSON.parse(new TextDecoder().decode(answer?.body));
  } catch {
    return undefined;
  }
}

/** @param {Title} title */
const queryOf = (title) => ({ title: title.name, tsi: title.tsi });

/** @returns {Promise<Status | undefined>} */
export function getStatus() {
  return requestJSON("/", { format: "json" });
}

/**
 * Tells the receiver where a viewer is, so that it takes the title and keeps that part.
 * @param {Title} title
 * @param {number} place
 * @returns {Promise<Outlook | undefined>}
 */
export function getOutlook(title, place) {
  return requestJSON("/.page/outlook", { ...queryOf(title), viewer: viewerName, at: place.toFixed(3) });
}

/**
 * @param {Title} title
 * @param {string} file
 */
export async function getPlaylist(title, file) {
  const answer = await request("/.page/playlist", { ...queryOf(title), file });
  return answer && new TextDecoder().decode(answer.body);
}

/**
 * @param {Title} title
 * @param {import("./playlist.js").Segment} segment
 * @param {"GET" | "HEAD"} method with HEAD, only the type and the start are given
 * @returns {Promise<Media | undefined>}
 */
export async function getMedia(title, { file, section }, method = "GET") {
  const answer = await request("/.page/segment", { ...queryOf(title), file, section }, segmentTimeout, method);
  if (!answer) {
    return undefined;
  }
  const initLength = Number(answer.headers.get("Subchan-Init-Length"));
  return {
    type: answer.headers.get("Subchan-Type") ?? "",
    start: Number(answer.headers.get("Subchan-Start")),
    init: answer.body.slice(0, initLength),
    fragments: answer.body.subarray(initLength),
  };
}
