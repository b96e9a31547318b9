import { post, subscribe } from './connection.browser.js';
import { byId, show, showQuestion, write } from './display.browser.js';
import { listen, typeInto } from './keyboard.browser.js';

/** A double click on one question must not answer the next. */
const settleMs = 400;
const lagMs = 1000;
const stopConfirmed = 'The stop is confirmed. Scan the next unit.';

let view;
/** The last scan, if it began no test. It takes the verdict's place, or the last unit's PASS would seem to be its own. */
let refused;
let askingForShift = false;
let question;
let settleTimer;

const showMessage = (message) => write('message', message);
const notTested = ({ serial, reason }) => (serial.startsWith('/') ? reason : `${serial} was not tested. ${reason}`);

async function act(action, body) {
  const { state, error } = await post(action, body);
  showMessage(error);
  return state;
}

function askForShift(asking) {
  askingForShift = asking;
  showMessage('');
  render();
}

const shiftQuestion = {
  key: 'shift',
  text: 'A new shift sets the counts to zero. Who is the operator?',
  entry: true,
  yes: 'Begin shift',
  no: 'Cancel',
  onYes: async (text) => (await act('shift', { operator: text })) && askForShift(false),
  onNo: () => askForShift(false),
};

const haltQuestion = {
  key: 'halt',
  text: 'The motor may still be running. Cut its power before you touch it.',
  yes: 'Stop the drive and recover',
  async onYes() {
    showMessage('Stopping the drive…');
    const { error } = await post('recover');
    showMessage(error ? `Still halted. ${error}` : stopConfirmed);
  },
};

function promptQuestion({ id, kind, question: text, unit }) {
  const answer = (given) => act('answer', { prompt: id, text: given });
  if (kind === 'value') return { key: id, text, unit, entry: true, yes: 'OK', onYes: answer };
  return { key: id, text, yes: 'Yes', no: 'No', onYes: () => answer('yes'), onNo: () => answer('no') };
}

function ask(next) {
  const same = next?.key === question?.key;
  question = next;
  if (same) return;
  showQuestion(next);
  byId('value').value = '';
  typeInto(next?.entry ? 'value' : 'scan');
  const disable = (disabled) => {
    for (const id of ['yes', 'no']) byId(id).disabled = disabled;
  };
  disable(true);
  clearTimeout(settleTimer);
  settleTimer = setTimeout(disable, settleMs, false);
}

function render() {
  if (view?.phase === 'halted') ask(haltQuestion);
  else if (view?.prompt) ask(promptQuestion(view.prompt));
  else ask(askingForShift ? shiftQuestion : undefined);
  show(view, refused);
}

const unitKey = (state) => `${state?.unit?.serial} ${state?.unit?.attempt}`;
let lastUnit;
let halted = false;

subscribe((next) => {
  view = next;
  if (view?.phase !== 'ready') askingForShift = false;
  if (view) {
    // A scan can be refused for a test of which the page hears only a moment later.
    const justRefused = refused && performance.now() - refused.atMs < lagMs;
    if (unitKey(view) !== lastUnit) showMessage(justRefused ? notTested(refused) : '');
    if (unitKey(view) !== lastUnit || view.phase !== 'ready') refused = undefined;
    // Another tab or a PLC may have recovered the station.
    if (halted && view.phase === 'ready' && unitKey(view) === lastUnit) showMessage(stopConfirmed);
    lastUnit = unitKey(view);
  }
  if (view?.phase !== 'stopping') halted = view?.phase === 'halted';
  render();
});

async function scanned(serial) {
  const busy = view && view.phase !== 'ready';
  showMessage('');
  // No motor starts from a page that could not show the test.
  const { error } = view ? await post('scan', { serial }) : { error: 'There was no connection to the station.' };
  if (!error) return;
  const refusal = { serial, reason: error, atMs: performance.now() };
  // Nothing hides a test that is running, or its verdict.
  if (busy || (view && view.phase !== 'ready')) showMessage(notTested(refusal));
  else refused = refusal;
  render();
}

listen({
  scanned,
  enteredValue: () =>
    showMessage(`Press F2 or “${question.yes}” to send it. Enter does not, because scanners press Enter.`),
  strayScan: () => showMessage('That scan was ignored. Scan the unit again when the station is ready.'),
});

byId('yes').addEventListener('click', () => question?.onYes(byId('value').value.trim()));
byId('no').addEventListener('click', () => question?.onNo());
byId('shift').addEventListener('click', () => askForShift(true));
byId('abort').addEventListener('click', async () => {
  if (askingForShift) askForShift(false);
  // It is sent whatever the page shows, since the page may be behind the station.
  const { unreachable } = await post('abort');
  if (unreachable) showMessage('The abort did not reach the station. Use the emergency stop.');
});
