import type { Attachment, DriveUsed, TraceLine } from './model';

interface RecentFrame {
  readonly line: TraceLine;
  readonly bus: number;
  /** The drives whose traces have had this frame, or can no longer have it. */
  readonly seenBy: Set<string>;
}

/** How far apart the links of two drives may report one frame. */
const sameFrameMs = 20;
const frameId = ({ data }: TraceLine): string => data.slice(0, data.indexOf('#'));

/** The scenario's CAN traffic as `candump -L -x` would log it; nothing if there was none. */
export function canTrace(
  trace: readonly TraceLine[],
  drives: readonly DriveUsed[],
  startedAt: string,
  hasGaps = false,
): Attachment[] {
  const buses: string[] = [];
  let recent: RecentFrame[] = [];
  let body = '';
  const startUs = Date.parse(startedAt) * 1000;
  for (const line of trace) {
    if (!/^[\dA-F]+#/.test(line.data)) continue;
    const drive = drives.find(({ name }) => name === line.drive);
    // The link of a simulated drive names its firmware, not its bus.
    const link = !drive || drive.simulated ? '' : drive.link;
    if (!buses.includes(link)) buses.push(link);
    const bus = buses.indexOf(link);
    recent = recent.filter((seen) => line.atMs - seen.line.atMs <= sameFrameMs);
    const unseen = recent.filter((seen) => seen.bus === bus && !seen.seenBy.has(line.drive));
    const same = line.direction === 'received' && unseen.find((seen) => seen.line.data === line.data);
    if (same) {
      same.seenBy.add(line.drive);
      continue;
    }
    // What answers this request is a new frame, even if it has the bytes of an earlier one.
    if (line.direction === 'sent')
      for (const seen of unseen) if (frameId(seen.line) === frameId(line)) seen.seenBy.add(line.drive);
    recent.push({ line, bus, seenBy: new Set([line.drive]) });
    const digits = String(startUs + Math.round(line.atMs * 1000)).padStart(16, '0');
    body += `(${digits.slice(0, -6)}.${digits.slice(-6)}) can${bus} ${line.data} ${line.direction === 'sent' ? 'T' : 'R'}\n`;
  }
  // The format has no comments that every reader accepts, so the name shows that frames are missing.
  return body ? [{ name: hasGaps ? 'candump-start-and-end.log' : 'candump.log', mediaType: 'text/plain', body }] : [];
}
