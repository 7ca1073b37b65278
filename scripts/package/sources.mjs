// Prints the addon's source files for binding.gyp, which cannot glob. The argument is gyp's name of the system.
import { readdirSync } from 'node:fs';

const folders = ['native', 'native/vulkan', process.argv[2] === 'win' ? 'native/win32' : 'native/posix'];
const files = folders.flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`));
console.log(files.filter((file) => file.endsWith('.cc')).join(' '));
