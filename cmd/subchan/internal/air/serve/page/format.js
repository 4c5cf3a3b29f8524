// Times and sizes, as the page writes them.

/**
 * Returns a length of time as a player shows it, such as 1:05 or 1:02:05.
 * @param {number} seconds
 */
export function clock(seconds) {
  const whole = Math.floor(seconds);
  const hours = Math.floor(whole / 3600);
  const minutes = Math.floor(whole / 60) % 60;
  const fields = hours > 0 ? [hours, minutes, whole % 60] : [minutes, whole % 60];
  return fields.map((n, i) => String(n).padStart(i === 0 ? 1 : 2, "0")).join(":");
}

/**
 * Returns a moment in the viewer's own time, with its date unless that is today's.
 * @param {string} timestamp
 */
export function moment(timestamp) {
  const date = new Date(timestamp);
  const isToday = date.toDateString() === new Date().toDateString();
  return isToday ? date.toLocaleTimeString() : date.toLocaleString();
}

/**
 * Returns a size to three digits, in powers of 1000.
 * @param {number} bytes
 */
export function size(bytes) {
  if (bytes < 1000) {
    return bytes === 1 ? "1 byte" : `${bytes} bytes`;
  }
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(4, Math.floor(Math.log10(rounded) / 3));
  return `${rounded / 1000 ** power} ${" kMGT"[power]}B`;
}
