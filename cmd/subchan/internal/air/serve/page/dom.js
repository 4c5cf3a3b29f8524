// Changes to the document that leave alone whatever has not changed, so that the focus, a
// selection and a screen reader are not disturbed.

/**
 * Returns an element that the page's HTML is known to have.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} within
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof type)) {
    throw new TypeError(`the page has no ${type.name} at ${selector}`);
  }
  return element;
}

/**
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

/**
 * Sets an attribute, or with no value removes it.
 * @param {Element} element
 * @param {string} name
 * @param {string | undefined} value
 */
export function setAttribute(element, name, value) {
  if (value === undefined) {
    element.removeAttribute(name);
  } else if (element.getAttribute(name) !== value) {
    element.setAttribute(name, value);
  }
}

/**
 * Makes a list's children those of some keys, in order. A key keeps its element for as long as
 * it is listed, and a new one gets a copy of the template.
 * @template T
 * @param {Element} list
 * @param {Map<string, T>} entries
 * @param {HTMLTemplateElement} template
 * @param {(row: HTMLElement, entry: T) => void} fill
 */
export function setRows(list, entries, template, fill) {
  /** @type {Map<string | undefined, HTMLElement>} */
  const rows = new Map();
  for (const row of /** @type {HTMLElement[]} */ ([...list.children])) {
    if (entries.has(row.dataset.key ?? "")) {
      rows.set(row.dataset.key, row);
    } else {
      row.remove();
    }
  }
  let next = list.firstElementChild;
  for (const [key, entry] of entries) {
    const row = rows.get(key) ?? find("li", HTMLLIElement, document.importNode(template.content, true));
    setAttribute(row, "data-key", key);
    fill(row, entry);
    if (row === next) {
      next = row.nextElementSibling;
    } else {
      list.insertBefore(row, next);
    }
  }
}
