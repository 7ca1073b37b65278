// Caps as text: "video/x-raw(memory:DMABuf), format=(string)DMA_DRM, drm-format=(string)NV12:0x02, width=(int)640".
import { outOfRange } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { subsamplingOf } from '../vk/aspects.js';
import { formatOfFourcc, fourccDescribes, MODIFIER_LINEAR, modifierToHex } from '../vk/drm.js';
import { formats, type Format } from '../vk/generated/enums.js';
import { FORMAT_NAMES, VIDEO_FORMATS, type VideoFormat, type VideoInfo } from './formats.js';

const RAW_VIDEO = 'video/x-raw';
const MEDIA_TYPE = /^\s*([\w.+-]+\/[\w.+-]+)(?:\(([^)]*)\))?/;
const FIELD = /\s*(?:^|,)\s*([\w.:+/-]+)\s*=\s*((?:\(\w+\))?("(?:\\.|[^"\\\0])*"|<[^>\0]*>|[\w.:+/-]+))/gy;
const DRM_FORMAT = /^([^:]{1,4})(?::(0x[\da-f]{1,16}))?$/i;
/** The features that leave a buffer's bytes where the rest of the caps say. */
const PLAIN_FEATURE = /^\s*(memory:SystemMemory|memory:DMABuf|meta:\w+)\s*$/;
/** No device takes a larger image. */
const LONGEST_SIDE = 65536;
const LONGEST_QUOTE = 300;

interface Caps {
  readonly mediaType: string | undefined;
  readonly features: readonly string[];
  /** `text` is as it was written, with its type and its quotes. */
  readonly fields: Map<string, { readonly text: string; readonly value: string }>;
}

/** Undefined unless it is one structure with fixed values. The media type may be left out. */
function parse(text: string): Caps | undefined {
  const [start = '', mediaType, features] = MEDIA_TYPE.exec(text) ?? [];
  const fields: Caps['fields'] = new Map();
  let length = start.length;
  for (const [whole, name, written, value] of text.slice(length).matchAll(FIELD)) {
    fields.set(name!, { text: written!, value: value!.replace(/^"|"$|\\(.)/g, '$1') });
    length += whole.length;
  }
  return /^;?$/.test(text.slice(length).trim())
    ? { mediaType, features: features?.split(',') ?? [], fields }
    : undefined;
}

/** The one of `choices` that the fields name, by GStreamer's name or, under DMA_DRM, by its fourcc. */
function readFormat(
  fields: Caps['fields'] | undefined,
  choices: readonly VideoFormat[],
): { format: VideoFormat | undefined; modifier: bigint } {
  const name = fields?.get('format')?.value;
  if (name !== 'DMA_DRM') return { format: choices.find((each) => each.name === name), modifier: MODIFIER_LINEAR };
  const [, fourcc, modifier = '0'] = DRM_FORMAT.exec(fields?.get('drm-format')?.value ?? '') ?? [];
  return { format: choices.find((each) => each.fourcc === fourcc?.padEnd(4)), modifier: BigInt(modifier) };
}

/** `problem` completes "but …". */
export function unsupportedCaps(caps: string, problem: string, options?: ErrorOptions): VkmemError {
  const quoted = caps.length > LONGEST_QUOTE ? `${caps.slice(0, LONGEST_QUOTE)}…` : caps;
  return new VkmemError('ERR_UNSUPPORTED', `GStreamer sends "${quoted}", but ${problem}`, options);
}

/** What caps from unixfdsink say of their buffers. */
export function readCaps(text: string): VideoInfo & { readonly modifier: bigint } {
  const caps = parse(text);
  const field = (name: string) => caps?.fields.get(name)?.value ?? '';
  const { format, modifier } = readFormat(caps?.fields, VIDEO_FORMATS);
  if (caps?.mediaType !== RAW_VIDEO || !caps.features.every((each) => PLAIN_FEATURE.test(each)) || !format) {
    throw unsupportedCaps(
      text,
      `vkmem takes ${RAW_VIDEO}, in system memory or dma-bufs, as ${FORMAT_NAMES}; ` +
        `put "videoconvert ! ${RAW_VIDEO},format=BGRA" before unixfdsink`,
    );
  }
  const unit = subsamplingOf(formats.values[formatOfFourcc(format.fourcc)]);
  const side = (name: 'width' | 'height') => {
    const value = Number(field(name));
    if (value >= 1 && value <= LONGEST_SIDE && value % unit[name] === 0) return value;
    const kind = unit[name] === 1 ? 'a' : `in ${format.name} an even`;
    throw unsupportedCaps(text, `vkmem takes ${kind} ${name} of ${unit[name]} to ${LONGEST_SIDE}; add videoscale`);
  };
  return { format, width: side('width'), height: side('height'), modifier };
}

/** GStreamer's formats that have the bytes of an image's format, the usual one first. There is at least one. */
export function videoFormatsOf(format: Format): VideoFormat[] {
  const found = VIDEO_FORMATS.filter(({ fourcc }) => fourccDescribes(fourcc, formats.values[format]));
  if (found.length > 0) return found;
  const ours = new Set(VIDEO_FORMATS.map(({ fourcc }) => formatOfFourcc(fourcc)));
  throw new VkmemError(
    'ERR_UNSUPPORTED',
    `The image's format is '${format}', but GStreamer can be sent only ${[...ours].join(', ')}`,
  );
}

/** The caps for an image, with the caller's further fields. Their format counts only if it is one of `choices`. */
export function writeCaps(
  given: string,
  choices: readonly VideoFormat[],
  { width, height, modifier }: { width: number; height: number; modifier: bigint },
): { caps: string; format: VideoFormat } {
  const fields = parse(given)?.fields;
  if (!fields) throw outOfRange("caps with fixed values, such as 'framerate=30/1'", 'message.caps', given);
  const format = readFormat(fields, choices).format ?? choices[0]!;
  for (const name of ['format', 'drm-format', 'width', 'height']) fields.delete(name);
  // A linear dma-buf goes under plain caps, which software elements accept too.
  const start =
    modifier === MODIFIER_LINEAR
      ? `${RAW_VIDEO}, format=${format.name}`
      : `${RAW_VIDEO}(memory:DMABuf), format=DMA_DRM, drm-format="${format.fourcc}:${modifierToHex(modifier)}"`;
  const further = [...fields].map(([name, { text }]) => `, ${name}=${text}`).join('');
  // Many elements refuse caps with no rate, and 0/1 says that it varies.
  const rate = fields.has('framerate') ? '' : ', framerate=0/1';
  return { caps: `${start}, width=${width}, height=${height}${further}${rate}`, format };
}
