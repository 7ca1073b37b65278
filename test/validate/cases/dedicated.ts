import {
  allocate,
  CREATE_INFO,
  dedicated,
  dedicatedNV,
  descriptor,
  fd,
  pair,
  resource,
  SIZE,
  win32,
  zircon,
} from '../scenario.js';

const CORE = 'VkMemoryDedicatedAllocateInfo';
const NV = 'VkDedicatedAllocationMemoryAllocateInfoNV';
const TENSOR = 'VkMemoryDedicatedAllocateInfoTensorARM';
const tensor = (handle = 1n) => ({ sType: TENSOR, tensor: handle });
const other = (kind) => (kind === 'buffer' ? 'image' : 'buffer');

const ofKind = (vuid, link, kind) =>
  pair(vuid, other(kind), kind, (actual) => allocate([link(kind)], resource(actual)));
const sized = (vuid, link, kind, bad = SIZE + 1, good = SIZE) =>
  pair(vuid, bad, good, (size) => allocate([link(kind)], { size, ...resource(kind) }));
const created = (vuid, kind, flag) =>
  pair(vuid, [flag], [], (flags) => allocate([dedicated(kind)], resource(kind, { flags })));
const createdNV = (vuid, kind) =>
  pair(vuid, false, true, (dedicatedAllocationNV) =>
    allocate([dedicatedNV(kind)], resource(kind, {}, { dedicatedAllocationNV })),
  );

function likePayload(vuid, kind, imported, link = dedicated) {
  const run = (chain, payload, createInfo = {}) =>
    allocate([imported, ...chain], {
      ...descriptor({ handleType: imported.handleType, dedicated: true, resource: CREATE_INFO[kind], ...payload }),
      ...resource(kind, createInfo),
    });
  const otherShape = kind === 'buffer' ? { size: SIZE - 1 } : { extent: { width: 64, height: 128 } };
  return [
    pair(vuid, false, true, (isDedicated) => run([link(kind)], { dedicated: isDedicated })),
    pair(vuid, other(kind), kind, (theirs) => run([link(kind)], { resource: CREATE_INFO[theirs] })),
    pair(vuid, otherShape, {}, (createInfo) => run([link(kind)], {}, createInfo)),
    ...(link === dedicated ? [pair(vuid, [], [link(kind)], (chain) => run(chain, {}))] : []),
  ];
}

export const dedication = [
  pair(`${CORE}-image-01432`, 2n, 0n, (image) => allocate([{ ...dedicated('buffer'), image }])),
  ofKind(`${CORE}-image-parameter`, dedicated, 'image'),
  ofKind(`${CORE}-buffer-parameter`, dedicated, 'buffer'),
  ...[SIZE, 2 * SIZE].flatMap((enough) => [
    sized(`${CORE}-image-02964`, dedicated, 'image', SIZE - 1, enough),
    sized(`${CORE}-buffer-02965`, dedicated, 'buffer', SIZE - 1, enough),
  ]),
  created(`${CORE}-image-01434`, 'image', 'sparse-binding'),
  created(`${CORE}-buffer-01436`, 'buffer', 'sparse-binding'),
  created(`${CORE}-image-01797`, 'image', 'disjoint'),
  ...likePayload(`${CORE}-image-01878`, 'image', fd()),
  ...likePayload(`${CORE}-buffer-01879`, 'buffer', fd()),
  ...likePayload(`${CORE}-image-01876`, 'image', win32()),
  ...likePayload(`${CORE}-buffer-01877`, 'buffer', win32()),
  ...likePayload(`${CORE}-image-04751`, 'image', zircon()),
  ...likePayload(`${CORE}-buffer-04752`, 'buffer', zircon()),

  pair(`${NV}-image-00649`, 2n, 0n, (image) => allocate([{ ...dedicatedNV('buffer'), image }])),
  ofKind(`${NV}-image-parameter`, dedicatedNV, 'image'),
  ofKind(`${NV}-buffer-parameter`, dedicatedNV, 'buffer'),
  createdNV(`${NV}-image-00650`, 'image'),
  createdNV(`${NV}-buffer-00651`, 'buffer'),
  sized(`${NV}-image-00652`, dedicatedNV, 'image'),
  sized(`${NV}-buffer-00653`, dedicatedNV, 'buffer'),
  ...likePayload(`${NV}-image-00654`, 'image', fd(), dedicatedNV),
  ...likePayload(`${NV}-buffer-00655`, 'buffer', fd(), dedicatedNV),

  pair(`${TENSOR}-tensor-parameter`, null, 1n, (handle) => allocate([tensor(handle)])),
  pair(`${TENSOR}-allocationSize-09710`, SIZE + 1, SIZE, (size) =>
    allocate([tensor()], { size, resource: { size: SIZE } }),
  ),
  ...[{}, { dedicated: true, resource: CREATE_INFO.buffer }].map((bad) =>
    pair(`${TENSOR}-tensor-09859`, bad, { dedicated: true }, (payload) =>
      allocate([fd(), tensor()], descriptor(payload)),
    ),
  ),
];
