// A scanner is a keyboard that types a serial number and then Enter or Tab, wherever the focus happens to be. So no
// button ever takes the focus, and neither Enter nor Tab ever answers anything. Timing is used only to discard stray input.
import { byId } from './display.browser.js';

/** Scanners type faster than this, and people slower. */
const scannerGapMs = 50;
const shortestScan = 4;
/** Some scanners send F8 for a separator in a GS1 code, so it must not be one of these. */
const buttonKeys = { F2: 'yes', F9: 'no', F4: 'shift', Escape: 'abort' };

const scanField = byId('scan');
const valueField = byId('value');
let field = scanField;
/** The keys that came in quick succession: when the last did, how many, and what the field held before them. */
let burst = { atMs: -Infinity, keys: 0, before: '', field };
let lineEndedAtMs = -Infinity;

const focus = () => field.focus({ preventScroll: true });

/** Gives the keys to the field for a value, or back to the scan field. */
export function typeInto(name) {
  const next = byId(name);
  // Half a serial number must not be left to become the start of the next.
  if (next !== field) scanField.value = '';
  field = next;
  focus();
}

function noteKey({ timeStamp }) {
  if (timeStamp - burst.atMs > scannerGapMs) burst = { keys: 0, before: field.value, field };
  burst.atMs = timeStamp;
  burst.keys++;
}

function endLine({ timeStamp }, { scanned, enteredValue, strayScan }) {
  const quick = timeStamp - burst.atMs <= scannerGapMs;
  const splitScan = quick && burst.field !== field;
  burst.atMs = -Infinity;
  if (splitScan || (quick && field === valueField && burst.keys >= shortestScan)) {
    field.value = splitScan ? '' : burst.before;
    strayScan();
  } else if (field === valueField) {
    // A scanner may end with both CR and LF.
    if (timeStamp - lineEndedAtMs > scannerGapMs) enteredValue();
  } else {
    const serial = scanField.value.trim();
    scanField.value = '';
    if (serial) scanned(serial);
  }
  lineEndedAtMs = timeStamp;
}

export function listen(handlers) {
  document.addEventListener('keydown', (event) => {
    focus();
    const button = buttonKeys[event.key];
    if (button && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      if (!event.repeat && !byId(button).closest('[hidden]')) byId(button).click();
    } else if (event.key === 'Enter' || event.key === 'Tab') {
      event.preventDefault();
      if (!event.isComposing) endLine(event, handlers);
    } else if (event.key.length === 1) noteKey(event);
  });
  document.addEventListener('mousedown', (event) => event.target === field || event.preventDefault());
  document.addEventListener('focusout', () => setTimeout(focus));
  // A scan goes to whichever window is in front, and the operator has to be told when that is another.
  const showFocus = () => document.body.classList.toggle('unfocused', !document.hasFocus());
  for (const name of ['focus', 'blur']) window.addEventListener(name, showFocus);
  showFocus();
  focus();
}
