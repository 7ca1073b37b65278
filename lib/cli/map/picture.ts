// Lays out the page: a legend, then each heap, its pools, and their blocks.
import { counted, escapeXml, formatBytes } from '../text.js';
import { allocationsOf, sizeOf, totalsOf, type Block, type Dump, type Heap, type Pool } from './dump.js';
import { CELL_WIDTH, drawStrip, ROW_PITCH, type Strip } from './strip.js';
import * as svg from './svg.js';

const MARGIN = 20;
const GUTTER = 176;
const STRIP_WIDTH = 200 * CELL_WIDTH;
const INNER_WIDTH = GUTTER + STRIP_WIDTH;
const LINE_HEIGHT = 17;

/** A crowded strip is wrapped until its rows hold about this many allocations each. */
const ALLOCATIONS_PER_ROW = 50;
/** The rows that wrapping may add to the whole picture. */
const EXTRA_ROWS = 40;
/** A pool with more blocks than this has them drawn end to end. */
const SEPARATE_BLOCKS = 16;
const LISTED_NAMES = 9;
const NAME_COLUMNS = 3;

interface LabelledStrip extends Strip {
  readonly label: string;
}

export function drawPicture(dump: Dump): string {
  return new Picture(dump).toString();
}

export function summarise(pools: readonly Pool[]): string {
  const { allocations, dedicated, blocks, usedBytes, heldBytes } = totalsOf(pools);
  const parts = `${counted(allocations, 'allocation')}${dedicated > 0 ? ` (${dedicated} dedicated)` : ''}`;
  return `${parts}, ${counted(blocks, 'block')}, ${formatBytes(usedBytes)} used of ${formatBytes(heldBytes)}`;
}

class Picture {
  readonly #title: string;
  readonly #perRow: number;
  readonly #elements: string[] = [];
  #y = MARGIN;

  constructor({ device, heaps }: Dump) {
    const pools = heaps.flatMap((heap) => heap.pools);
    this.#title = device;
    this.#perRow = Math.max(ALLOCATIONS_PER_ROW, totalsOf(pools).allocations / EXTRA_ROWS);
    this.#line(device, { size: 18, bold: true });
    this.#line(summarise(pools), { colour: svg.FAINT_INK });
    this.#legend();
    for (const heap of heaps) this.#heap(heap);
  }

  toString(): string {
    const page = { x: 0, y: 0, width: INNER_WIDTH + 2 * MARGIN, height: Math.ceil(this.#y) + MARGIN };
    const size = `width="${page.width}" height="${page.height}" viewBox="0 0 ${page.width} ${page.height}"`;
    const font = `font-family="${svg.FONT_FAMILY}" font-size="${svg.FONT_SIZE}" fill="${svg.INK}"`;
    return [
      '<?xml version="1.0" encoding="UTF-8"?>',
      `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font} shape-rendering="crispEdges">`,
      `<desc>Device memory of ${escapeXml(svg.shorten(this.#title, 256))}</desc>`,
      svg.rect(page, '#fff'),
      this.#elements.join('\n'),
      '</svg>\n',
    ].join('\n');
  }

  #legend(): void {
    this.#y += 10;
    let x = MARGIN;
    for (const [kind, colour] of Object.entries(svg.COLOURS)) {
      const width = (kind.length + 3) * svg.CHARACTER_WIDTH;
      this.#elements.push(svg.rect({ x, y: this.#y, width: 14, height: 14 }, colour));
      this.#elements.push(svg.text(x + 20, this.#y + 11, width, kind));
      x += 20 + width;
    }
    this.#y += 20;
    this.#line(
      'Each bar has its own scale. Allocations too narrow to draw are merged: the height shows the share in use.',
      {
        colour: svg.FAINT_INK,
      },
    );
  }

  #heap({ name, size, flags, pools }: Heap): void {
    this.#y += 14;
    this.#elements.push(svg.rect({ x: MARGIN, y: this.#y, width: INNER_WIDTH, height: 1 }, '#c8ced6'));
    this.#y += 10;
    const about = size === undefined ? flags : [formatBytes(size), ...flags];
    this.#line(`${name}${inBrackets(about)}`, { size: 15, bold: true });
    this.#line(pools.length === 0 ? 'Nothing is allocated here.' : summarise(pools), { colour: svg.FAINT_INK });
    for (const pool of pools) this.#pool(pool);
  }

  #pool(pool: Pool): void {
    const name = pool.name === undefined ? 'Default pool' : `Pool ${svg.shorten(pool.name, 48)}`;
    this.#y += 12;
    this.#line(`${name}, ${pool.memoryType}${inBrackets(pool.flags)}`, { bold: true });
    this.#line(summarise([pool]), { colour: svg.FAINT_INK });
    this.#y += 4;
    for (const strip of stripsOf(pool)) this.#strip(strip);
    this.#names(pool);
  }

  #strip(strip: LabelledStrip): void {
    const rows = Math.max(1, Math.ceil(strip.placed.length / this.#perRow));
    const frame = { x: MARGIN + GUTTER, y: this.#y, width: STRIP_WIDTH, rows };
    this.#elements.push(svg.text(MARGIN, this.#y + 15, GUTTER - 4, `${strip.label}, ${formatBytes(strip.size)}`));
    this.#elements.push(drawStrip(strip, frame).join('\n'));
    this.#y += rows * ROW_PITCH + 4;
  }

  /** The names that hold the most bytes, since small allocations have no room for a label. */
  #names(pool: Pool): void {
    const byName = new Map<string, { count: number; size: number }>();
    for (const { name, size } of allocationsOf(pool)) {
      const sum = byName.get(name) ?? { count: 0, size: 0 };
      byName.set(name, { count: sum.count + 1, size: sum.size + size });
    }
    byName.delete('');
    const ranked = [...byName].sort(([, a], [, b]) => b.size - a.size);
    const rest = ranked.length > LISTED_NAMES ? ranked.splice(LISTED_NAMES - 1).map(([, sum]) => sum) : [];
    const entries = ranked.map(([name, { count, size }]) => ({ name, suffix: count > 1 ? ` ×${count}` : '', size }));
    if (rest.length > 0) entries.push({ name: counted(rest.length, 'other name'), suffix: '', size: sizeOf(rest) });

    const width = STRIP_WIDTH / NAME_COLUMNS;
    entries.forEach(({ name, suffix, size }, index) => {
      const x = MARGIN + GUTTER + (index % NAME_COLUMNS) * width;
      const y = this.#y + svg.FONT_SIZE + Math.floor(index / NAME_COLUMNS) * LINE_HEIGHT;
      const tail = `${suffix}: ${formatBytes(size)}`;
      const label = svg.shorten(name, Math.floor(width / svg.CHARACTER_WIDTH) - tail.length - 3) + tail;
      this.#elements.push(svg.withTooltip(name, [svg.text(x, y, width, label, { colour: svg.FAINT_INK })]));
    });
    this.#y += Math.ceil(entries.length / NAME_COLUMNS) * LINE_HEIGHT;
  }

  #line(content: string, style: svg.TextStyle): void {
    const size = style.size ?? svg.FONT_SIZE;
    this.#elements.push(svg.text(MARGIN, this.#y + size, INNER_WIDTH, content, style));
    this.#y += size + LINE_HEIGHT - svg.FONT_SIZE;
  }
}

function stripsOf({ blocks, dedicated }: Pool): LabelledStrip[] {
  const strips =
    blocks.length > SEPARATE_BLOCKS
      ? [endToEnd(counted(blocks.length, 'block'), blocks)]
      : blocks.map((block) => endToEnd(`Block ${svg.shorten(block.id, 6)}`, [block]));
  const own = dedicated.map((allocation) => ({ size: allocation.size, allocations: [allocation] }));
  return own.length === 0 ? strips : [...strips, endToEnd('Dedicated', own)];
}

function endToEnd(label: string, blocks: readonly Omit<Block, 'id'>[]): LabelledStrip {
  let size = 0;
  const placed = blocks.flatMap((block) => {
    const base = size;
    size += block.size;
    return block.allocations.map((allocation) => ({ start: base + allocation.offset, allocation }));
  });
  return { label, size, placed };
}

function inBrackets(words: readonly string[]): string {
  return words.length === 0 ? '' : ` (${words.join(', ')})`;
}
