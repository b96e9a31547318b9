// The text of SCPI and its relatives.

const flags: Readonly<Record<string, number>> = { ON: 1, OFF: 0, YES: 1, NO: 0 };
const overload = 9e37;
const notANumber = 9.91e37;

/** A number or a flag. An overload is infinite, and SCPI's "no value" is NaN. Undefined if it is neither. */
export function parseValue(field: string): number | undefined {
  const text = field.trim().toUpperCase();
  if (Object.hasOwn(flags, text)) return flags[text];
  if (/^[-+]?(NAN|N?INF)$/.test(text)) return text.endsWith('NAN') ? Number.NaN : Infinity;
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?$/.test(text)) return undefined;
  const value = Number(text);
  if (Math.abs(value) === notANumber) return Number.NaN;
  return Math.abs(value) >= overload ? Infinity : value;
}

/** With no exponent, which some instruments do not take. */
export const formatValue = (value: number | string): string =>
  typeof value === 'string' ? value : String(Number(value.toFixed(6)));

/** A command from its template, in which `$value` is the value and `$onOff` is ON or OFF. */
export function fillTemplate(template: string, value: number | string): string {
  return template.replace(/\$(value|onOff)/g, (_, form) =>
    form === 'value' ? formatValue(value) : value ? 'ON' : 'OFF',
  );
}

/** Whether a reply to `*IDN?` begins as expected, whatever the letter case and spaces. `*` stands for any text. */
export function matchesIdentity(reply: string, expected: string): boolean {
  const parts = expected.replace(/\s/g, '').split('*');
  const pattern = parts.map((part) => part.replace(/\W/g, '\\$&')).join('.*');
  return new RegExp(`^${pattern}`, 'i').test(reply.replace(/\s/g, ''));
}

/** Whether a reply to an error query says that the queue is empty. */
export const isNoError = (reply: string): boolean => /^[-+]?0+(?![\d.])/.test(reply.trim());

/** The capitals of each are its short form. */
const keywords =
  'AMPLitude BEEPer COMMunicate CONFigure CURRent ERRor FORMat FRESistance HEADer IMMediate INPut INSTrument LEVel LOCal MEASure NORMal NSELect NUMber NUMeric OUTPut POWer PROTection QUEStion REMote RESistance SCALar SOURce STATe STATus SYSTem TRIPped VALue VOLTage';
const shortForms = new Map(keywords.split(' ').map((word) => [word.toUpperCase(), word.replace(/[a-z]/g, '')]));
const optionalNodes =
  /^SOUR:|(?<=^MEAS):SCAL|(?<=(?:^|:)(?:VOLT|CURR|PROT))(?::LEV|:IMM|:AMPL)+|(?<=^(?:OUTP|INP)):STAT|(?<=^SYST:ERR):NEXT|(?<=^MEAS:.+):DC/g;

/** One spelling for all that SCPI allows of a command: capitals, short forms, and no optional nodes. */
export function normalizeCommand(command: string): string {
  const [, header = '', rest = ''] = /^:?(\S*)(.*)$/s.exec(command.trim().toUpperCase()) ?? [];
  const short = header.replace(/\$?[A-Z]+/g, (word) => shortForms.get(word) ?? word).replace(optionalNodes, '');
  return `${short} ${rest.replace(/\s/g, '')}`.trim();
}

/** The commands of a line, each with its whole path: after a semicolon the path stays, unless a colon follows. */
export function splitLine(line: string): string[] {
  let path = '';
  return line
    .split(';')
    .map((part) => part.trim())
    .filter(Boolean)
    .map((part) => {
      const command = /^[:*]/.test(part) ? part : path + part;
      if (!part.startsWith('*')) path = /^\S*:/.exec(command)?.[0] ?? '';
      return command;
    });
}
