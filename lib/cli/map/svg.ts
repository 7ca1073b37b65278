// The few SVG elements that the picture is made of. All text passes through here, and is escaped.
import { escapeXml, printable } from '../text.js';
import type { Kind } from './pool.js';

/** Light enough for dark labels, and apart from each other for the colour-blind too. */
export const COLOURS: Readonly<Record<Kind | 'free', string>> = {
  buffer: '#6cb4ee',
  'optimal image': '#f2a950',
  'linear image': '#5cc8a5',
  'other image': '#d99ac5',
  other: '#a5a5b4',
  free: '#edeff2',
};

export const INK = '#1f2328';
export const FAINT_INK = '#59636e';
export const FONT_SIZE = 12;
/** The font is monospaced so that a label's width is known without measuring it. */
export const FONT_FAMILY = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
export const CHARACTER_WIDTH = 0.61 * FONT_SIZE;

const LONGEST_TOOLTIP = 300;

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface TextStyle {
  readonly size?: number;
  readonly bold?: boolean;
  readonly colour?: string;
}

export function rect({ x, y, width, height }: Box, fill: string): string {
  return `<rect x="${round(x)}" y="${round(y)}" width="${round(width)}" height="${round(height)}" fill="${fill}"/>`;
}

/** One line whose baseline starts at `x`, `y`, cut short to fit `width`. */
export function text(x: number, y: number, width: number, content: string, style: TextStyle = {}): string {
  const { size = FONT_SIZE, bold = false, colour } = style;
  const attributes = [
    `x="${round(x)}" y="${round(y)}"`,
    size !== FONT_SIZE && `font-size="${size}"`,
    bold && 'font-weight="bold"',
    colour !== undefined && `fill="${colour}"`,
  ];
  const columns = Math.floor((width / CHARACTER_WIDTH) * (FONT_SIZE / size));
  return `<text ${attributes.filter(Boolean).join(' ')}>${escapeXml(shorten(content, columns))}</text>`;
}

export function withTooltip(tooltip: string, elements: readonly string[]): string {
  return `<g><title>${escapeXml(shorten(tooltip, LONGEST_TOOLTIP))}</title>${elements.join('')}</g>`;
}

/** Cuts `content` to that many columns of a monospaced font. */
export function shorten(content: string, columns: number): string {
  const shown = printable(content.slice(0, 2 * columns + 2));
  let kept = '';
  let used = 0;
  for (const character of shown) {
    // From Hangul on, a character may be drawn two columns wide.
    used += character < '\u1100' || character === '…' ? 1 : 2;
    if (used > columns) return `${kept}…`;
    if (used < columns) kept += character;
  }
  return shown;
}

function round(value: number): number {
  return Math.round(value * 10) / 10;
}
