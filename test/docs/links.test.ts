import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/support/process.mjs';

const proseOf = (page) => readFileSync(join(root, page), 'utf8').replaceAll(/^( *)```[^]*?^\1```/gm, '');

/** As GitHub and npm make them from the headings. */
function anchorsOf(page) {
  const headings = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, text]) => text.toLowerCase());
  return headings.map((text) => text.replaceAll(/[^\p{L}\d _-]/gu, '').replaceAll(' ', '-'));
}

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor));
}

test('every link of the manual leads to a file, and to a heading that it has', () => {
  const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)];
  const links = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => [...proseOf(page).matchAll(/\]\((?!\w+:)([^)]+)\)/g)].map(([, link]) => [page, link]));
  expect(links.length).toBeGreaterThan(0);
  expect(links.filter(([page, link]) => !leadsSomewhere(page, link))).toEqual([]);
});

test('a missing page or heading is found', () => {
  const links = ['platforms.md#platforms', 'platforms.md#nothing', 'nothing.md'];
  expect(links.map((link) => leadsSomewhere('docs/sharing.md', link))).toEqual([true, false, false]);
});
