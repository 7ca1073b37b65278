// Android, Fuchsia, QNX, Metal and OpenHarmony, whose facts all come from the caller.
import {
  allocate,
  android,
  collection,
  dedicated,
  exportAs,
  metal,
  pair,
  resource,
  screen,
  SIZE,
  withFeature,
  zircon,
} from '../scenario.js';
import { allowedType, exactSize, fits, importable, knownType, live, ownType, sameDevice } from './shared.js';

const INFO = 'VkMemoryAllocateInfo';
const ANDROID = 'VkImportAndroidHardwareBufferInfoANDROID';
const ZIRCON = 'VkImportMemoryZirconHandleInfoFUCHSIA';
const COLLECTION = 'VkImportMemoryBufferCollectionFUCHSIA';
const OHOS = 'VkImportNativeBufferInfoOHOS';
const METAL = 'VkImportMemoryMetalHandleInfoEXT';

// AHardwareBuffer's formats and usages.
const [RGBA, BLOB] = [1, 0x21];
const [CPU_READ, SAMPLED, FRAMEBUFFER, DATA_BUFFER, CUBE_MAP, MIPMAPS] = [
  3, 0x100, 0x200, 0x1000000, 0x2000000, 0x4000000,
];

const exportAndroid = exportAs('android-hardware-buffer');
const texture = metal({ handleType: 'mtltexture' });
const metalObject = (exportObjectType) => allocate([{ sType: 'VkExportMetalObjectCreateInfoEXT', exportObjectType }]);
const blob = (format, usage) => allocate([android()], { payload: { hardwareBuffer: { format, usage } } });
const forImage = (link, payload, createInfo = {}) =>
  allocate([link, dedicated('image')], {
    size: link === texture ? 0 : SIZE,
    payload,
    ...resource('image', createInfo),
  });
const androidImage = (usage, createInfo) =>
  forImage(android(), { hardwareBuffer: { format: RGBA, usage } }, createInfo);
const fromCollection = (kind, bufferCollection) =>
  allocate([collection(), dedicated(kind)], resource(kind, {}, { bufferCollection }));
const SOURCE = { collection: 0x200n, index: 1 };
const SHAPE = { width: 128, height: 64, layers: 1, mipLevels: 1 };

const sameFormat = (vuid, link) => [
  pair(vuid, 'b8g8r8a8-unorm', 'r8g8b8a8-unorm', (format) => forImage(link, { format })),
  pair(vuid, 'b8g8r8a8-unorm', 'undefined', (format) => forImage(link, { format: 37 }, { format })),
];
const sameShape = (vuid, link, measures) =>
  measures.map((name) =>
    pair(vuid, SHAPE[name] + 1, SHAPE[name], (value) => forImage(link, { ...SHAPE, [name]: value })),
  );

export const platforms = [
  pair(`${OHOS}-buffer-parameter`, null, 0x500n, (buffer) =>
    allocate([{ sType: OHOS, buffer }], { payload: { valid: true } }),
  ),
  live(`${OHOS}-buffer-parameter`, [{ sType: OHOS, buffer: 0x500n }]),

  pair(`${INFO}-pNext-01874`, SIZE, 0, (size) =>
    allocate([exportAndroid, dedicated('image')], { size, ...resource('image') }),
  ),
  pair(`${INFO}-pNext-07900`, 0, 1, (size) => allocate([exportAndroid], { size })),
  pair(`${INFO}-pNext-07901`, 0, 1, (size) => allocate([exportAndroid, dedicated('buffer')], { size })),
  pair(`${ANDROID}-buffer-parameter`, null, 1n, (buffer) => allocate([android({ buffer })])),
  importable(`${ANDROID}-buffer-01880`, android(), 'android-hardware-buffer'),
  pair(`${ANDROID}-buffer-01881`, CPU_READ, CPU_READ | DATA_BUFFER, (usage) => blob(BLOB, usage)),
  live(`${ANDROID}-buffer-01881`, [android()], { payload: { hardwareBuffer: { format: BLOB, usage: DATA_BUFFER } } }),
  exactSize(`${INFO}-allocationSize-02383`, android()),
  allowedType(`${INFO}-memoryTypeIndex-02385`, [android()]),
  pair(`${INFO}-pNext-02384`, RGBA, BLOB, (format) => blob(format, DATA_BUFFER)),
  pair(`${INFO}-pNext-02384`, SAMPLED, 2n ** 63n + BigInt(DATA_BUFFER), (usage) => blob(BLOB, usage)),
  pair(`${INFO}-pNext-02386`, CUBE_MAP, FRAMEBUFFER, (usage) => androidImage(usage, { usage: ['transfer-src'] })),
  ...sameFormat(`${INFO}-pNext-02387`, android()),
  ...sameShape(`${INFO}-pNext-02388`, android(), ['width', 'height', 'layers']),
  pair(`${INFO}-pNext-02389`, 7, 8, (mipLevels) => androidImage(SAMPLED | MIPMAPS, { mipLevels })),
  pair(`${INFO}-pNext-02586`, 2, 1, (mipLevels) => androidImage(SAMPLED, { mipLevels })),
  pair(`${INFO}-pNext-02390`, SAMPLED, FRAMEBUFFER, (usage) => androidImage(usage, { usage: ['color-attachment'] })),
  pair(`${INFO}-pNext-02390`, 'transient-attachment', 'input-attachment', (name) =>
    androidImage(SAMPLED, { usage: [name] }),
  ),

  knownType(`${ZIRCON}-handleType-parameter`, zircon),
  ownType(`${ZIRCON}-handleType-04771`, zircon, 'opaque-fd'),
  live(`${ZIRCON}-handle-04772`, [zircon()]),
  allowedType(`${INFO}-None-04749`, [zircon()]),
  fits(`${INFO}-allocationSize-07903`, zircon()),
  pair(`${INFO}-allocationSize-07902`, 0, 1, (size) => allocate([zircon()], { size })),
  live(`${COLLECTION}-collection-parameter`, [collection(), dedicated('image')]),
  pair(`${COLLECTION}-index-06406`, 1, 2, (bufferCount) =>
    allocate([collection(), dedicated('image')], { payload: { bufferCount } }),
  ),
  pair(`${INFO}-pNext-06383`, 0n, 1n, (handle) => allocate([collection(), dedicated('buffer', handle)])),
  pair(`${INFO}-allocationSize-06382`, SIZE + 1, SIZE, (size) =>
    allocate([collection(), dedicated('buffer')], { size, ...resource('buffer') }),
  ),
  pair(`${INFO}-image-06384`, null, SOURCE, (source) => fromCollection('image', source)),
  pair(`${INFO}-buffer-06385`, null, SOURCE, (source) => fromCollection('buffer', source)),
  pair(`${INFO}-image-06381`, 0, 1, (index) => fromCollection('image', { ...SOURCE, index })),
  pair(`${INFO}-buffer-06380`, 0x201n, 0x200n, (handle) => fromCollection('buffer', { ...SOURCE, collection: handle })),
  allowedType(`${INFO}-memoryTypeIndex-06386`, [collection(), dedicated('image')]),

  importable('VkImportScreenBufferInfoQNX-buffer-08966', screen(), 'screen-buffer'),
  live('VkImportScreenBufferInfoQNX-buffer-08967', [screen()]),
  pair(`${INFO}-screenBufferImport-08941`, false, true, (on) =>
    allocate([screen()], withFeature('screenBufferImport', on)),
  ),
  live(`${INFO}-pNext-08944`, [screen(), dedicated('image')]),
  exactSize(`${INFO}-allocationSize-08942`, screen()),
  allowedType(`${INFO}-memoryTypeIndex-08943`, [screen()]),
  ...sameFormat(`${INFO}-pNext-08945`, screen()),
  ...sameShape(`${INFO}-pNext-08946`, screen(), ['width', 'height', 'layers']),

  pair('VkExportMetalObjectCreateInfoEXT-exportObjectType-parameter', 5, 4, metalObject),
  pair(`${INFO}-pNext-06780`, 'metal-texture', 'metal-buffer', metalObject),
  knownType(`${METAL}-handleType-parameter`, metal),
  ownType(`${METAL}-handleType-10410`, metal, 'opaque-fd'),
  live(`${METAL}-handleType-10411`, [metal()]),
  importable(`${METAL}-handleType-10408`, metal()),
  sameDevice(`${METAL}-handle-10409`, metal()),
  fits(`${METAL}-handle-10412`, metal({ handleType: 'mtlheap' })),
  pair(`${INFO}-pNext-10395`, 'buffer', 'image', (kind) => allocate([texture, dedicated(kind)], { size: 0 })),
  ...sameShape(`${INFO}-pNext-10396`, texture, Object.keys(SHAPE)),
  pair(`${INFO}-pNext-10397`, SIZE, 0, (size) =>
    allocate([texture, dedicated('image')], { size, ...resource('image') }),
  ),
];
