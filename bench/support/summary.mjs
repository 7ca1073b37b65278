/** The kinds of target: how a round's two figures make its ratio, and when that is good enough. */
export const atMost = (target) => ({ target, bound: '<=', of: (ours, peer) => ours / peer, meets: (x) => x <= target });
export const under = (target) => ({ ...atMost(target), bound: '<', meets: (x) => x < target });
export const noTarget = { ...atMost(null), meets: () => null };
export const timesFaster = (target) => ({
  target,
  bound: '>=',
  of: (ours, peer) => peer / ours,
  meets: (x) => x >= target,
});

function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  const place = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

/** A ratio is taken within each round, where both sides met the same machine. A row with no peer gives its own figure. */
export function summarise({ name, unit = 'ns', goal }, samples) {
  const ratios = samples.map(({ ours, peer = 1 }) => goal.of(ours, peer));
  const ratio = quantile(ratios, 0.5);
  const median = (side) =>
    side in samples[0]
      ? quantile(
          samples.map((sample) => sample[side]),
          0.5,
        )
      : undefined;
  return {
    name,
    unit,
    ours: median('ours'),
    peer: median('peer'),
    ratio,
    spread: [quantile(ratios, 0.25), quantile(ratios, 0.75)],
    bound: goal.bound,
    target: goal.target,
    met: goal.meets(ratio),
  };
}

const SCALES = {
  ns: { factor: 1000, names: ['ns', 'µs', 'ms', 's'] },
  bytes: { factor: 1024, names: ['B', 'KiB', 'MiB', 'GiB'] },
};

const rounded = (value) => (value >= 100 ? value.toFixed(0) : value.toFixed(value >= 10 ? 1 : 2));

function figure(value, unit) {
  if (value === undefined) return '';
  const { factor, names } = SCALES[unit];
  const power = Math.min(Math.max(Math.floor(Math.log(value) / Math.log(factor)), 0), names.length - 1);
  return `${rounded(value / factor ** power)} ${names[power]}`;
}

const line = (name, ...cells) =>
  (name.padEnd(16) + cells.map((cell, index) => cell.padStart([10, 10, 8, 16, 9, 5][index])).join('')).trimEnd();

export const HEADING = line('row', 'vkmem', 'peer', 'ratio', 'middle half', 'target', 'met');

export function tableRow({ name, unit, ours, peer, ratio, spread, bound, target, met }) {
  const ratios = [rounded(ratio), spread.map(rounded).join(' to ')];
  const verdict = target === null ? [] : [`${bound} ${target}`, met ? 'yes' : 'NO'];
  return line(name, figure(ours, unit), figure(peer, unit), ...ratios, ...verdict);
}
