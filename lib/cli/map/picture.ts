// Lays out the page: a legend, then each heap, its pools, and their blocks.
import { counted, escapeXml, formatBytes } from '../text.js';
import type { Dump, Heap } from './dump.js';
import { heaviestNames } from './names.js';
import { byNumber, SEPARATE_BLOCKS, totalsOf, type Block, type BlockList, type Pool } from './pool.js';
import { CELL_WIDTH, drawStrip, ROW_PITCH } from './strip.js';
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
/** Once the picture has this many strips, each further pool has its blocks drawn end to end. */
const SEPARATE_STRIPS = 500;
const LISTED_NAMES = 9;
const NAME_COLUMNS = 3;

/** In parts, which together may be longer than is wise for one string. */
export function drawPicture(dump: Dump): string[] {
  return new Picture(dump).parts();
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
  #strips = 0;

  constructor({ device, heaps }: Dump) {
    const pools = heaps.flatMap((heap) => heap.pools);
    this.#title = device;
    this.#perRow = Math.max(ALLOCATIONS_PER_ROW, totalsOf(pools).allocations / EXTRA_ROWS);
    this.#line(device, { size: 18, bold: true });
    this.#line(summarise(pools), { colour: svg.FAINT_INK });
    this.#legend();
    for (const heap of heaps) this.#heap(heap);
  }

  parts(): string[] {
    const page = { x: 0, y: 0, width: INNER_WIDTH + 2 * MARGIN, height: Math.ceil(this.#y) + MARGIN };
    const size = `width="${page.width}" height="${page.height}" viewBox="0 0 ${page.width} ${page.height}"`;
    const font = `font-family="${svg.FONT_FAMILY}" font-size="${svg.FONT_SIZE}" fill="${svg.INK}"`;
    return [
      '<?xml version="1.0" encoding="UTF-8"?>',
      `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font} shape-rendering="crispEdges">`,
      `<desc>Device memory of ${escapeXml(svg.shorten(this.#title, 256))}</desc>`,
      svg.rect(page, '#fff'),
      ...this.#elements,
      '</svg>',
    ].map((part) => `${part}\n`);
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

  #heap({ name, size, flags, types, pools }: Heap): void {
    this.#y += 14;
    this.#elements.push(svg.rect({ x: MARGIN, y: this.#y, width: INNER_WIDTH, height: 1 }, '#c8ced6'));
    this.#y += 10;
    const about = size === undefined ? flags : [formatBytes(size), ...flags];
    this.#line(`${name}${inBrackets(about)}`, { size: 15, bold: true });
    this.#line(pools.length === 0 ? 'Nothing is allocated here.' : summarise(pools), { colour: svg.FAINT_INK });
    for (const pool of pools) this.#pool(pool, types.find((type) => type.name === pool.memoryType)!.flags);
  }

  #pool(pool: Pool, flags: readonly string[]): void {
    const { title, memoryType, shared, dedicated } = pool;
    this.#y += 12;
    this.#line(`${title}, ${memoryType}${inBrackets(flags)}`, { bold: true });
    this.#line(summarise([pool]), { colour: svg.FAINT_INK });
    this.#y += 4;
    if (shared.blockCount > (this.#strips < SEPARATE_STRIPS ? SEPARATE_BLOCKS : 1)) {
      this.#strip(counted(shared.blockCount, 'block'), shared, shared.whole);
    } else {
      for (const block of shared.blocks.toSorted((a, b) => byNumber(a.id, b.id))) {
        this.#strip(`Block ${svg.shorten(block.id, 6)}`, shared, block);
      }
    }
    if (dedicated.blockCount > 0) this.#strip('Dedicated', dedicated, dedicated.whole);
    this.#names(pool);
  }

  #strip(label: string, list: BlockList, block: Block): void {
    const rows = Math.max(1, Math.ceil((block.to - block.from) / this.#perRow));
    const frame = { x: MARGIN + GUTTER, y: this.#y, width: STRIP_WIDTH, rows };
    this.#elements.push(svg.text(MARGIN, this.#y + 15, GUTTER - 4, `${label}, ${formatBytes(block.size)}`));
    this.#elements.push(drawStrip(list, block, frame).join('\n'));
    this.#y += rows * ROW_PITCH + 4;
    this.#strips++;
  }

  #names(pool: Pool): void {
    const entries = heaviestNames(pool, LISTED_NAMES);
    const width = STRIP_WIDTH / NAME_COLUMNS;
    entries.forEach(({ name, count, size }, index) => {
      const x = MARGIN + GUTTER + (index % NAME_COLUMNS) * width;
      const y = this.#y + svg.FONT_SIZE + Math.floor(index / NAME_COLUMNS) * LINE_HEIGHT;
      const tail = `${count > 1 ? ` ×${count}` : ''}: ${formatBytes(size)}`;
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

function inBrackets(words: readonly string[]): string {
  return words.length === 0 ? '' : ` (${words.join(', ')})`;
}
