import { readFileSync } from 'node:fs';
import { validateAllocateInfo } from 'vkmem/validate';

const profile = JSON.parse(readFileSync(process.argv[2], 'utf8'));
for (const { vuid } of validateAllocateInfo({ allocationSize: 0 }, { profile }).violations) console.log(vuid);
