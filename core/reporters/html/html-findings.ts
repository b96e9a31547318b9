import { escapeMarkup } from '../../base/plain-text';
import type { Findings } from '../../results/findings';
import type { Status } from '../../results/model';
import type { RequirementVerdict } from '../../results/ranking';
import { worstStatus } from '../../results/ranking';
import type { ScenarioLocation } from '../../results/scenario-stats';
import { countsText, driveText, marks, plural } from '../../results/wording';
import { baselineText, changeLists, rigOutcome } from '../common/findings-text';

const requirementStyles: Record<RequirementVerdict, Status> = {
  pass: 'passed',
  fail: 'failed',
  error: 'error',
  incomplete: 'aborted',
  untested: 'skipped',
};
/** A longer table starts closed, so that it does not push the failures out of sight. */
const maxOpenRows = 20;

const marked = (style: Status, text: string): string =>
  `<b class="said ${style}">${marks[style]} ${escapeMarkup(text)}</b>`;

/** The cells are HTML. */
function table(id: string, title: string, heads: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  const body = rows.map((cells) => `<tr><td>${cells.join('</td><td>')}</td></tr>`).join('\n');
  return `<details class="findings" id="${id}"${rows.length > maxOpenRows ? '' : ' open'}>
<summary>${title} <small>${rows.length}</small></summary>
<table><tr><th>${heads.join('</th><th>')}</th></tr>${body}</table></details>\n`;
}

/** The tables at the top of report.html: changes, rigs, requirements and loops. */
export function findingsHtml({ changes, rigs, requirements, soak }: Findings): string {
  const several = rigs.length > 1;
  const scenario = ({ name, uri, line, rig }: ScenarioLocation): string =>
    `${escapeMarkup(name)} <small>${escapeMarkup(`${uri}:${line}${several ? ` on ${rig}` : ''}`)}</small>`;
  const changeTables = (changes ? changeLists(changes) : []).map(({ title, style, items }, index) =>
    table(
      `changes-${index + 1}`,
      `<span class="said ${style}">${title}</span>`,
      ['Scenario', 'Change'],
      items.map(({ place, detail }) => [scenario(place), escapeMarkup(detail)]),
    ),
  );
  const rigRows = rigs.map((rig) => {
    const { style, text } = rigOutcome(rig);
    return [
      escapeMarkup(rig.name),
      marked(style, text),
      rig.drives.map((drive) => escapeMarkup(driveText(drive))).join('<br>'),
    ];
  });
  const instrumentRows = rigs.flatMap(({ name: rig, instruments = [] }) =>
    instruments
      .filter(({ simulated }) => !simulated)
      .map(({ name, identity, serialNumber = 'not reported', link }) =>
        [several ? `${name} of ${rig}` : name, identity, serialNumber, link].map(escapeMarkup),
      ),
  );
  const requirementRows = requirements.map(({ id, url, verdict, counts }) => [
    url ? `<a href="${escapeMarkup(url)}" rel="noreferrer">${escapeMarkup(id)}</a>` : escapeMarkup(id),
    marked(requirementStyles[verdict], verdict),
    countsText(counts),
  ]);
  const soakRows = (soak?.stats ?? []).map((one) => [
    scenario(one),
    marked(worstStatus(one.counts), countsText(one.counts)),
  ]);
  return [
    changes ? `<p id="baseline">${escapeMarkup(baselineText(changes))}</p>` : '',
    ...changeTables,
    table('rigs', 'Rigs', ['Rig', 'Scenarios', 'Drives'], several ? rigRows : []),
    table('instruments', 'Instruments', ['Instrument', 'Identity', 'Serial number', 'Link'], instrumentRows),
    table('requirements', 'Requirements', ['Requirement', 'Verdict', 'Scenarios'], requirementRows),
    table('soak', `Scenarios over ${plural(soak?.loops ?? 0, 'loop')}`, ['Scenario', 'Results'], soakRows),
  ].join('');
}
