// The filter of report.html. The report reads the same without it.
const toolbar = document.querySelector('nav');
const scenarios = [...document.querySelectorAll('.scenario')];
const searchable = new Map();

function searchText(scenario) {
  if (!searchable.has(scenario)) {
    const heading = scenario.parentElement.firstElementChild;
    searchable.set(scenario, `${heading.textContent} ${scenario.textContent}`.toLowerCase());
  }
  return searchable.get(scenario);
}

function filter() {
  const words = toolbar.querySelector('[type=search]').value.toLowerCase().split(/\s+/).filter(Boolean);
  const statuses = [...toolbar.querySelectorAll(':checked')].map((box) => box.value);
  for (const scenario of scenarios) {
    const matches =
      statuses.includes(scenario.dataset.status) && words.every((word) => searchText(scenario).includes(word));
    scenario.hidden = !matches;
  }
  for (const section of document.querySelectorAll('section')) {
    section.hidden = !section.querySelector('.scenario:not([hidden])');
  }
  const shown = scenarios.filter((scenario) => !scenario.hidden).length;
  const notice = shown < scenarios.length ? `Showing ${shown} of ${scenarios.length} scenarios.` : '';
  document.querySelector('#filtered').textContent = notice;
}

function setOpen(some, open) {
  for (const scenario of some) scenario.open = open;
}

if (toolbar) {
  toolbar.hidden = false;
  toolbar.addEventListener('input', filter);
  toolbar.querySelector('button').addEventListener('click', ({ target }) => {
    const open = target.textContent === 'Open all';
    setOpen(scenarios, open);
    target.textContent = open ? 'Close all' : 'Open all';
  });
}

// A printed page cannot be expanded, so it gets every scenario's steps and measurements.
addEventListener('beforeprint', () => {
  const closed = scenarios.filter((scenario) => !scenario.open);
  setOpen(closed, true);
  addEventListener('afterprint', () => setOpen(closed, false), { once: true });
});
