// Draws one range of bytes, wrapped over rows. What is too narrow to see is merged into cells, so that the number of
// elements follows the area of the picture and not the number of allocations.
import { counted, formatBytes } from '../text.js';
import type { Allocation, Block, BlockList, Kind } from './pool.js';
import { CHARACTER_WIDTH, COLOURS, FONT_SIZE, rect, text, withTooltip, type Box } from './svg.js';

export const ROW_HEIGHT = 22;
export const ROW_PITCH = ROW_HEIGHT + 2;
export const CELL_WIDTH = 4;

/** A cell shows at least this much of each kind in it: a leak of a few bytes is what people come to look for. */
const LEAST_HEIGHT = 2;
const LEAST_LABEL = 5 * CHARACTER_WIDTH;
const LABEL_MARGIN = 4;
const NAMES_PER_CELL = 3;

/** Where a strip goes. `width` is that of one row, and a multiple of {@link CELL_WIDTH} if there are several. */
export interface Frame {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly rows: number;
}

interface Cell {
  /** The width that each kind covers. */
  readonly covered: Map<Kind, number>;
  readonly first: Allocation;
  count: number;
  /** One more than are shown, to tell whether there are more. */
  readonly names: Set<string>;
}

export function drawStrip(list: BlockList, block: Block, frame: Frame): string[] {
  const length = frame.width * frame.rows;
  const scale = length / Math.max(block.size, 1);
  const elements = boxes(frame, 0, length).map((box) => rect(box, COLOURS.free));
  const cells = new Map<number, Cell>();
  for (const allocation of list.allocationsOf(block)) {
    const from = (allocation.start - block.start) * scale;
    const to = from + allocation.size * scale;
    if (to - from >= CELL_WIDTH) elements.push(drawAllocation(allocation, boxes(frame, from, to)));
    else addToCells(cells, allocation, from, to);
  }
  for (const [index, cell] of cells) {
    const from = index * CELL_WIDTH;
    for (const box of boxes(frame, from, Math.min(from + CELL_WIDTH, length))) elements.push(drawCell(cell, box));
  }
  return elements;
}

/** The part of each row that lies between two distances along the strip. */
function boxes({ x, y, width, rows }: Frame, from: number, to: number): Box[] {
  const found: Box[] = [];
  for (let row = Math.floor(from / width); row < rows && row * width < to; row++) {
    const left = Math.max(from - row * width, 0);
    const right = Math.min(to - row * width, width);
    found.push({ x: x + left, y: y + row * ROW_PITCH, width: right - left, height: ROW_HEIGHT });
  }
  return found;
}

function drawAllocation(allocation: Allocation, parts: readonly Box[]): string {
  // The gap tells neighbours of one kind apart.
  const elements = parts.map((box) => rect({ ...box, width: Math.max(box.width - 1, 0) }, COLOURS[allocation.kind]));
  const widest = parts.reduce((best, box) => (box.width > best.width ? box : best));
  const room = widest.width - 2 * LABEL_MARGIN;
  const size = formatBytes(allocation.size);
  const fits = (label: string): boolean => label.length * CHARACTER_WIDTH <= room;
  const full = allocation.name === '' ? size : `${allocation.name}, ${size}`;
  const label = fits(full) ? full : allocation.name;
  if (label !== '' && (fits(label) || room >= LEAST_LABEL)) {
    elements.push(text(widest.x + LABEL_MARGIN, widest.y + (ROW_HEIGHT + FONT_SIZE) / 2 - 2, room, label));
  }
  return withTooltip(describe(allocation), elements);
}

function addToCells(cells: Map<number, Cell>, allocation: Allocation, from: number, to: number): void {
  let index = Math.floor(from / CELL_WIDTH);
  do {
    let cell = cells.get(index);
    if (!cell) cells.set(index, (cell = { covered: new Map(), first: allocation, count: 0, names: new Set() }));
    const overlap = Math.min(to, (index + 1) * CELL_WIDTH) - Math.max(from, index * CELL_WIDTH);
    cell.covered.set(allocation.kind, (cell.covered.get(allocation.kind) ?? 0) + overlap);
    cell.count++;
    if (allocation.name !== '' && cell.names.size <= NAMES_PER_CELL) cell.names.add(allocation.name);
  } while (++index * CELL_WIDTH < to);
}

function drawCell(cell: Cell, box: Box): string {
  const heights = [...cell.covered]
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .map(([kind, width]) => ({ kind, size: Math.max((width / box.width) * box.height, LEAST_HEIGHT) }));
  const squeeze = Math.min(1, box.height / heights.reduce((sum, { size }) => sum + size, 0));
  let top = box.y + box.height;
  const elements = heights.map(({ kind, size }) => {
    top -= size * squeeze;
    return rect({ ...box, y: top, height: size * squeeze }, COLOURS[kind]);
  });
  return withTooltip(describeCell(cell), elements);
}

function describe({ name, kind, size, offset }: Allocation): string {
  return `${kind}, ${counted(size, 'byte')} at offset ${offset}${name === '' ? '' : `: ${name}`}`;
}

function describeCell({ first, count, names }: Cell): string {
  if (count === 1) return describe(first);
  const listed = [...names].map((name, index) => (index < NAMES_PER_CELL ? name : '…'));
  return `${counted(count, 'allocation')}${listed.length === 0 ? '' : `: ${listed.join(', ')}`}`;
}
