// The one place where bytes become text and a format is recognised.
import { refusal } from './diagnostics.js';
import { LIMITS } from './limits.js';
import type { Source } from './request.js';
import { blankComments, TextFile } from './text.js';

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    text += String.fromCodePoint(Math.min(view.getUint32(at, littleEndian), 0xfffd));
  }
  return text;
}

function decodeBytes(bytes: Uint8Array): string {
  // Every format starts with a byte-order mark or an ASCII character, so zero bytes give the wide encodings away.
  const [a, b, c, d] = bytes;
  if (a === 0 && b === 0) return decodeUtf32(bytes, false);
  if (c === 0 && d === 0) return decodeUtf32(bytes, true);
  if ((a === 0xff && b === 0xfe) || b === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((a === 0xfe && b === 0xff) || a === 0) return new TextDecoder('utf-16be').decode(bytes);
  const marked = a === 0xef && b === 0xbb && c === 0xbf;
  try {
    return new TextDecoder('utf-8', { fatal: !marked }).decode(bytes);
  } catch {
    // Names are ASCII, so the choice of code page shows in comments only.
    return new TextDecoder('latin1').decode(bytes);
  }
}

export function decode({ name, content }: Source): TextFile {
  if (content.length > LIMITS.fileBytes) {
    throw refusal(name, `the file is too large: the limit is ${LIMITS.fileBytes / 2 ** 20} MiB`);
  }
  const decoded = typeof content === 'string' ? content : decodeBytes(content);
  let end = decoded.length;
  // Padding, and the end-of-file mark of DOS.
  while (end > 0 && '\0\x1a'.includes(decoded[end - 1])) end--;
  const text = decoded
    .slice(0, end)
    .replace(/^\ufeff+/, '')
    .replace(/\r{1,2}\n|\r/g, '\n');
  if (text.includes('\0')) throw refusal(name, 'this is not a text file; if it is compressed, unpack it first');
  return new TextFile(name, text);
}

type Format = 'tchecker' | 'mist' | 'xml' | 'text';

/** The content decides. The extension only picks whose error message an unrecognisable file gets. */
export function detectFormat({ name, text }: TextFile): Format {
  const first = /^[^\S\n]*([^\s#].*)/m.exec(text)?.[1];
  if (first === undefined) throw refusal(name, 'the file holds no model');
  if (first.startsWith('<')) return 'xml';
  if (/^(system|process|event|clock|int|location|edge|sync)\s*:/.test(first)) return 'tchecker';
  if (/^vars\b/.test(first)) return 'mist';
  const code = blankComments(text);
  if (/\b(system|rule)\s+\w/.test(code)) return 'text';
  if (/^[ \t]*[AE] ?(<>|\[\])/m.test(code)) throw refusal(name, 'this is a file of queries; name the model before it');
  return /\.tck$/i.test(name) ? 'tchecker' : /\.spec$/i.test(name) ? 'mist' : 'text';
}
