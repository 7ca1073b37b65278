/**
 * Gives `{ ours, peer }`, the figures of both sides, for each round. Both get the same `work()`. They take turns to go
 * first, so that neither always finds the caches as the other left them. The warm-up rounds are not counted.
 */
export async function alternate({ work, ours, peer, rounds = 101, warmUp = 5 }) {
  const sides = Object.entries({ ours, peer });
  const samples = [];
  for (let round = 0; round < warmUp + rounds; round++) {
    const batch = work?.(round);
    const sample = {};
    for (const [side, play] of sides.reverse()) sample[side] = await play(batch);
    samples.push(sample);
  }
  return samples.slice(warmUp);
}
