// The list of titles and files.

import { find, setAttribute, setRows, setText } from "./dom.js";
import { clock, moment, size } from "./format.js";

/** @import { Item, ReceivedFile } from "./receiver.js" */

const list = find("#items", HTMLUListElement);
const itemTemplate = find("#item", HTMLTemplateElement);
const fileTemplate = find("#file", HTMLTemplateElement);

/** @param {string} name */
export const hashOf = (name) => `#${encodeURIComponent(name)}`;

/**
 * Shows one row for each name, however many versions it has on the air.
 * @param {Item[]} items
 * @param {string | undefined} chosen the name of the title in the player
 */
export function showItems(items, chosen) {
  /** @type {Map<string, Item>} */
  const byName = new Map();
  for (const item of items) {
    if (!byName.has(item.name) || item.state !== "leaving") {
      byName.set(item.name, item);
    }
  }
  const fill = () => setRows(list, byName, itemTemplate, (row, item) => fillItem(row, item, item.title && item.name === chosen));
  keepingScroll(() => keepingFocus(fill));
}

/**
 * Moves the focus to a title's row, if it is listed.
 * @param {string} name
 */
export function focusItem(name) {
  lines().find((line) => line.parentElement?.dataset.key === name)?.focus();
}

/** @param {(name: string) => void} choose is called when a title's link is followed in this tab */
export function onTitleClick(choose) {
  list.addEventListener("click", (event) => {
    const link = event.target instanceof Element && event.target.closest("a[href^='#']");
    const name = link && link.parentElement?.dataset.key;
    if (name && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
      event.preventDefault();
      choose(name);
    }
  });
}

const lines = () => [...list.querySelectorAll("a")];

/**
 * Makes a change. If the viewer has scrolled into the list, a line in sight stays where it is: the
 * one that has the focus, or else the first. Not every browser sees to that by itself.
 * @param {() => void} change
 */
function keepingScroll(change) {
  /** @param {Element} element */
  const topOf = (element) => element.getBoundingClientRect().top;
  const candidates = topOf(list) < 0 ? [...list.querySelectorAll("a:focus"), ...lines()] : [];
  const anchor = candidates.find((line) => topOf(line) >= 0 && topOf(line) < innerHeight);
  const before = anchor ? topOf(anchor) : 0;
  change();
  if (anchor?.isConnected && topOf(anchor) !== before) {
    scrollBy(0, topOf(anchor) - before);
  }
}

/**
 * Makes a change. If that takes the focus away, it goes back to its line or to the nearest.
 * @param {() => void} change
 */
function keepingFocus(change) {
  const focused = document.activeElement;
  if (!(focused instanceof HTMLAnchorElement) || !list.contains(focused)) {
    change();
    return;
  }
  const index = lines().indexOf(focused);
  change();
  if (document.activeElement !== focused) {
    const left = lines();
    const heir = focused.isConnected ? focused : left.at(Math.min(index, left.length - 1));
    (heir ?? list).focus({ preventScroll: true });
  }
}

/**
 * @param {HTMLElement} row
 * @param {{name: string, remark: string, href: string | undefined}} contents
 */
function fillLine(row, { name, remark, href }) {
  const line = find(".line", HTMLAnchorElement, row);
  // A line that stops being a link can still hold the focus that it has.
  setAttribute(line, "tabindex", href ? undefined : "-1");
  setAttribute(line, "href", href);
  setText(find(".name", HTMLElement, line), name);
  setText(find(".remark", HTMLElement, line), remark);
  return line;
}

/**
 * @param {HTMLElement} row
 * @param {Item} item
 * @param {boolean} isChosen
 */
function fillItem(row, item, isChosen) {
  const href = item.title && item.state === "on-air" ? hashOf(item.name) : undefined;
  const line = fillLine(row, { name: item.name, remark: remarkOn(item), href });
  setAttribute(line, "aria-current", isChosen ? "true" : undefined);
  const files = new Map(item.files?.map((file) => [file.path, file]));
  setRows(find("ul", HTMLUListElement, row), files, fileTemplate, fillFile);
}

/**
 * @param {HTMLElement} row
 * @param {ReceivedFile} file
 */
function fillFile(row, { path, bytes, changed }) {
  const href = `/${path.split("/").map(encodeURIComponent).join("/")}`;
  fillLine(row, { name: path, remark: `${size(bytes)}, changed ${moment(changed)}`, href });
}

/** @param {Item} item */
function remarkOn(item) {
  if (item.state === "unavailable") {
    return "not on the air for now";
  }
  if (item.end) {
    return `leaves at ${moment(item.end)}${item.title ? ", and takes no new viewers" : ""}`;
  }
  if (item.start) {
    return `from ${moment(item.start)}`;
  }
  if (item.title) {
    const wait = item.held || item.wait_seconds < 0.1 ? "no wait" : `wait ${clock(Math.ceil(item.wait_seconds))}`;
    return item.length_seconds ? `${clock(item.length_seconds)} long, ${wait}` : wait;
  }
  if (item.unlisted_files) {
    return `${item.unlisted_files} more of its files are not listed`;
  }
  return item.files?.length ? "" : "no file has come";
}
