export const byId = (id) => document.getElementById(id);

/** Each state has its own word and mark, so that nothing depends on colour. */
const states = {
  lost: ['', 'NO CONNECTION', 'This page cannot reach the station. A motor may still be running.'],
  ready: ['', 'READY', 'Scan a unit.'],
  refused: ['⊘', 'NOT TESTED'],
  testing: ['', 'TESTING'],
  stopping: ['', 'STOPPING', 'Making the drive safe. Do not touch the unit yet.'],
  halted: ['⚠', 'HALTED'],
  pass: ['✓', 'PASS'],
  fail: ['✗', 'FAIL'],
  error: ['!', 'ERROR'],
  aborted: ['■', 'ABORTED', 'The test was stopped before its end.'],
};
const stepMarks = { waiting: '·', running: '▶', passed: '✓', failed: '✗', error: '!', skipped: '–', aborted: '■' };
const results = { passed: '✓ pass', marginal: '△ marginal', failed: '✗ FAIL' };

/** Strings become text nodes: nothing that a user or a drive wrote is ever read as markup. */
function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

/** Leaves text that is already right alone, or a screen reader would read it out again. */
export function write(id, text = '') {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

const drawn = new Map();

/** Redraws only when the data has changed, so that a list stays where the operator scrolled it. */
function fill(id, data, draw, ...keepInView) {
  const key = JSON.stringify(data);
  if (drawn.get(id) === key) return;
  drawn.set(id, key);
  byId(id).replaceChildren(...data.flatMap(draw));
  const row = keepInView.map((selector) => byId(id).querySelector(selector)).find(Boolean);
  const list = row?.closest('section');
  list?.scrollTo(
    0,
    list.scrollTop + row.getBoundingClientRect().top - list.getBoundingClientRect().top - list.clientHeight / 2,
  );
}

const term = ([name, value]) => element('div', '', element('dt', '', name), element('dd', '', String(value)));

function stepRows({ scenario, text, status }, index, steps) {
  const row = element('li', status, element('span', 'mark', stepMarks[status]), text);
  return steps[index - 1]?.scenario === scenario ? row : [element('li', 'scenario', scenario), row];
}

function measurementRow({ name, valueText, limitsText, pass, marginal }) {
  const result = pass ? (marginal ? 'marginal' : 'passed') : 'failed';
  return element(
    'tr',
    result,
    ...[name, valueText, limitsText, results[result]].map((text) => element('td', '', text)),
  );
}

function displayState(view, refused) {
  if (!view) return 'lost';
  if (view.phase !== 'ready') return view.phase;
  return refused ? 'refused' : (view.unit?.verdict ?? 'ready');
}

function reasonText(state, unit) {
  if (state === 'testing') return unit?.steps.find(({ status }) => status === 'running')?.text;
  if (state === 'lost' || state === 'stopping') return states[state][2];
  if (state === 'error') return `Station fault, unit not judged: ${unit.reason ?? 'call a technician.'}`;
  const marginal = state === 'pass' ? unit.measurements.filter((each) => each.marginal) : [];
  if (marginal.length > 0) return `△ Marginal: ${[...new Set(marginal.map(({ name }) => name))].join(', ')}`;
  return unit?.reason ?? states[state][2];
}

let announced;

function showOutcome(state, unit, simulated) {
  const [mark, word] = states[state];
  document.body.dataset.state = state;
  document.title = `${word} ${unit?.serial ?? ''}${simulated ? ' (simulated)' : ''} · drivespec station`;
  write('mark', mark);
  write('verdict', word);
  write('serial', unit?.serial);
  write('attempt', unit?.attempt > 1 ? `attempt ${unit.attempt}` : '');
  write('reason', reasonText(state, unit)?.split('\n')[0]);
  byId('reason').title = unit?.reason ?? '';
  // One PASS can follow another so closely that only a blink tells them apart.
  const verdict = unit?.verdict && `${unit.serial} ${unit.attempt}`;
  if (verdict && verdict !== announced) byId('outcome').animate({ opacity: [0, 1] }, 250);
  announced = verdict;
}

function showShift({ pass, fail, error, aborted, since }) {
  const began = new Date(since).toLocaleString([], { weekday: 'short', hour: '2-digit', minute: '2-digit' });
  write('since', `Shift since ${began}`);
  // Rounded down, so that 100 % means that nothing failed.
  const rate = pass + fail > 0 ? `${Math.floor((1000 * pass) / (pass + fail)) / 10} %` : '–';
  fill('counts', Object.entries({ Pass: pass, Fail: fail, Error: error, Aborted: aborted, 'Pass rate': rate }), term);
}

function showStation(view) {
  const facts = Object.entries({
    Station: view.station,
    Plan: view.plan,
    Variant: view.variant,
    Operator: view.operator,
  });
  fill(
    'facts',
    facts.filter(([, value]) => value),
    term,
  );
  byId('simulated').hidden = !view.simulated;
  showShift(view.counts);
}

/** `view` is missing while the connection is lost. `refused` is a scan that began no test, with the reason. */
export function show(view, refused) {
  const state = displayState(view, refused);
  const unit = state === 'refused' ? refused : view?.unit;
  showOutcome(state, unit, view?.simulated);
  write('notice', view?.notice);
  byId('notice').hidden = !view?.notice;
  byId('shift').disabled = view?.phase !== 'ready';
  if (view) showStation(view);
  // Last, since what is above them decides their height, and so how far they have to scroll.
  fill('steps', unit?.steps ?? [], stepRows, '.running', '.failed, .error, .aborted', ':nth-last-child(1 of .passed)');
  fill('measurements', unit?.measurements ?? [], measurementRow, '.failed', 'tr:last-child');
}

/** `question` has its `text`, the labels of its buttons (`yes`, `no`), and `entry` if something is to be typed. */
export function showQuestion(question) {
  byId('prompt').hidden = !question;
  byId('entry').hidden = !question?.entry;
  byId('no').hidden = !question?.no;
  write('question', question?.text);
  write('value-unit', question?.unit);
  write('yes-label', question?.yes);
  write('no-label', question?.no);
}
