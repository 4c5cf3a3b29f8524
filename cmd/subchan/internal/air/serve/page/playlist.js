// Reads a title's HLS playlists. The planner wrote them, so they are complete and valid, have one
// variant, and name whole files of the title.

import { getPlaylist, UnsupportedError } from "./receiver.js";

/**
 * @typedef {object} Segment
 * @property {string} file
 * @property {string} section the file of its initialisation section, or ""
 * @property {number} start
 * @property {number} end
 */

/**
 * @typedef {object} Programme
 * @property {Segment[][]} tracks the variant, and its sound if that is apart
 * @property {boolean} hasOtherTracks whether there are subtitles or other sound tracks
 */

/**
 * Returns nothing if a playlist has yet to come.
 * @param {import("./receiver.js").Title} title
 * @returns {Promise<Programme | undefined>}
 */
export async function getProgramme(title) {
  const first = await getPlaylist(title, "index.m3u8");
  if (first === undefined) {
    return undefined;
  }
  if (!first.includes("#EXT-X-STREAM-INF:")) {
    return { tracks: [parseSegments(first)], hasOtherTracks: false };
  }
  const { files, hasOtherTracks } = parseMaster(first);
  const texts = await Promise.all(files.map((file) => getPlaylist(title, file)));
  if (!texts.every((text) => text !== undefined)) {
    return undefined;
  }
  return { tracks: texts.map(parseSegments), hasOtherTracks };
}

/** @param {string} text */
const linesOf = (text) => text.split(/\r?\n/).filter((line) => line !== "");

/** @param {string} line */
function attributesOf(line) {
  const pairs = [...line.matchAll(/([A-Z0-9-]+)=(?:"([^"]*)"|([^,]*))/g)];
  return new Map(pairs.map(([, name, quoted, bare]) => [name, quoted ?? bare]));
}

/** @param {string} text */
function parseMaster(text) {
  const lines = linesOf(text);
  const variant = lines.find((line) => !line.startsWith("#"));
  const renditions = lines.filter((line) => line.startsWith("#EXT-X-MEDIA:")).map(attributesOf);
  const sounds = renditions.filter((rendition) => rendition.get("TYPE") === "AUDIO");
  const sound = sounds.find((rendition) => rendition.get("DEFAULT") === "YES") ?? sounds[0];
  return {
    files: [...new Set([variant, sound?.get("URI")])].filter((file) => file !== undefined),
    hasOtherTracks: renditions.some((rendition) => rendition !== sound),
  };
}

/**
 * Returns the segments that are sent. One that is marked as a gap only takes up its time.
 * @param {string} text
 */
function parseSegments(text) {
  /** @type {Segment[]} */
  const segments = [];
  let section = "";
  let start = 0;
  let duration = 0;
  let isGap = false;
  for (const line of linesOf(text)) {
    if (line.startsWith("#EXTINF:")) {
      duration = parseFloat(line.slice("#EXTINF:".length));
    } else if (line.startsWith("#EXT-X-MAP:")) {
      section = attributesOf(line).get("URI") ?? "";
    } else if (line.startsWith("#EXT-X-KEY:") && attributesOf(line).get("METHOD") !== "NONE") {
      throw new UnsupportedError("it is encrypted");
    } else if (line === "#EXT-X-GAP") {
      isGap = true;
    } else if (!line.startsWith("#")) {
      if (!isGap) {
        segments.push({ file: line, section, start, end: start + duration });
      }
      start += duration;
      isGap = false;
    }
  }
  if (segments.length === 0) {
    throw new UnsupportedError("its playlist has no segment");
  }
  return segments;
}
