import type { Attachment } from '../../results/model';

const extensions: Record<string, string> = {
  'application/json': 'json',
  'application/pdf': 'pdf',
  'image/gif': 'gif',
  'image/jpeg': 'jpg',
  'image/png': 'png',
  'image/svg+xml': 'svg',
  'image/webp': 'webp',
  'text/csv': 'csv',
  'text/html': 'html',
  'text/plain': 'txt',
  'text/x.cucumber.log+plain': 'txt',
};

/** The media type without its parameters. A malformed one counts as plain bytes. */
export function baseMediaType({ mediaType }: Attachment): string {
  const [, type = 'application/octet-stream'] = /^\s*([\w.+-]+\/[\w.+-]+)\s*(?:;|$)/.exec(mediaType) ?? [];
  return extensions[type.toLowerCase()] === 'txt' ? 'text/plain' : type.toLowerCase();
}

export function fileExtension(attachment: Attachment): string {
  return extensions[baseMediaType(attachment)] ?? 'bin';
}

export function decodeBody({ body, encoding }: Attachment): Buffer {
  return Buffer.from(body, encoding ?? 'utf8');
}

/** The attachments of one step or, with no step, those that belong to none of the scenario's `stepCount` steps. */
export function stepAttachments(attachments: readonly Attachment[], stepCount: number, step?: number): Attachment[] {
  return attachments.filter(
    (each) => (each.step !== undefined && each.step < stepCount ? each.step : undefined) === step,
  );
}
