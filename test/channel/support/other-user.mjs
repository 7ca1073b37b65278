// Connects as another user and prints what happens: other-user.mjs PATH UID ALLOW
import { connect } from 'vkmem';

const [path, uid, allow] = process.argv.slice(2);
// Loads the addon while the checkout can still be read.
await connect(`${path}.absent`).catch(() => {});
process.seteuid(Number(uid));
try {
  const channel = await connect(path, { allowOtherUsers: allow === 'allow' });
  console.log('connected');
  console.log((await channel.receive())?.message ?? 'dropped');
} catch (error) {
  console.log(error.code);
}
process.seteuid(0);
