// Exporting and importing Win32 handles, through the KHR structures and the NV one.
import { isOneOf, NT_TYPES, OPAQUE_WIN32_TYPES, WIN32_TYPES } from '../../chain/handle-types.js';
import { handleTypes, handleTypesNV } from '../../vk/generated/enums.js';
import {
  hasSize,
  isAllowedTypeIfForeign,
  isAsAllocated,
  isFromThisDevice,
  isFromThisDriver,
  isHandleOfItsType,
  isLive,
  onlyFor,
} from '../checks/payload.js';
import { areKnownTypesNV, isImportable, isKnownType, isTypeIn } from '../checks/support.js';
import { given, importing, rule, violation } from '../rule.js';
import { showType } from '../show.js';

export const win32 = [
  given('exportWin32', () => [
    rule(
      'VUID-VkExportMemoryWin32HandleInfoKHR-handleTypes-00657',
      'A name and access rights go with an opaque NT export',
      ({ exportWin32, exportTypes }) => {
        if ((exportTypes & handleTypes.values['opaque-win32']) === 0) {
          const problem = `describes an 'opaque-win32' handle, but the export's types are ${handleTypes.show(exportTypes)}`;
          return violation(exportWin32, undefined, `${problem}; add that type in a VkExportMemoryAllocateInfo`);
        }
      },
    ),
  ]),

  given('importWin32', () => [
    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-parameter',
      "The device knows a Win32 handle's type",
      ({ importWin32 }, device) => isKnownType(importWin32, device),
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-00660',
      'A Win32 handle is an NT or a global share handle',
      ({ importWin32 }) => {
        if (importWin32.handleType !== 0) return isTypeIn(importWin32, WIN32_TYPES);
      },
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-01439',
      'Only NT handles are imported by name',
      ({ importWin32 }) => {
        if (importWin32.name !== undefined && !isOneOf(importWin32.handleType, NT_TYPES)) {
          return violation(
            importWin32,
            'name',
            `is given, but handle type ${showType(importWin32.handleType)} has no names; give the handle`,
          );
        }
      },
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handle-01441',
      'An import has a handle or a name, not both',
      ({ importWin32 }) => {
        if (importWin32.handle !== undefined && importWin32.name !== undefined) {
          return violation(importWin32, 'name', 'is given beside a handle; give only one of the two');
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-00641',
      'The KHR import structure is not mixed with the NV one',
      ({ importWin32, importWin32NV }) => {
        if (importWin32NV !== undefined) {
          const problem = `is a VkImportMemoryWin32HandleInfoNV, but ${importWin32.at.path} is its KHR successor`;
          return violation(importWin32NV, undefined, `${problem}; drop the NV structure`);
        }
      },
    ),
  ]),

  importing(['win32'], () => [
    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-00658',
      "The device can import the Win32 handle's type",
      isImportable,
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-01440',
      'Without a handle, the name is that of a live payload',
      (request, device, facts) => {
        const { link, member, handle } = request.imported;
        if (member === 'name') return isHandleOfItsType(request, device, facts);
        if (handle === undefined) return violation(link, 'name', 'is null, and so is handle; give one of the two');
      },
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-00661',
      'Without a name, the handle is open and of its type',
      (request, device, facts) => {
        const { link, member, handle } = request.imported;
        if (handle !== undefined) return isHandleOfItsType(request, device, facts);
        if (member === 'handle') return violation(link, 'handle', 'is null, and so is name; give one of the two');
      },
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handle-00659',
      'A Win32 payload comes from the same physical device',
      isFromThisDevice,
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-handle-01518',
      'A Win32 handle comes from the same driver',
      (request, device, facts) => {
        if (request.imported.handle !== undefined) return isFromThisDriver(request, device, facts);
      },
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoKHR-name-01519',
      'A named payload comes from the same driver',
      (request, device, facts) => {
        if (request.imported.member === 'name') return isFromThisDriver(request, device, facts);
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-01743',
      'An opaque Win32 handle is imported with the size and memory type that it was allocated with',
      onlyFor(OPAQUE_WIN32_TYPES, isAsAllocated),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-memoryTypeIndex-00645',
      'A foreign Win32 handle is imported into a memory type that it allows',
      onlyFor(WIN32_TYPES & ~OPAQUE_WIN32_TYPES, isAllowedTypeIfForeign),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-00647',
      'A Direct3D 12 heap is imported with the size that it was created with',
      onlyFor(handleTypes.values['d3d12-heap'], (request, _, { payload, descriptor }) =>
        hasSize(request, payload.size ?? descriptor?.allocationSize, 'the heap'),
      ),
    ),
  ]),

  given('importWin32NV', () => [
    rule(
      'VUID-VkImportMemoryWin32HandleInfoNV-handleType-parameter',
      'An NV import has an NV handle type',
      ({ importWin32NV }) => areKnownTypesNV(importWin32NV, 'handleType', importWin32NV.handleType),
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoNV-handleType-01327',
      'An NV import has one handle type at most',
      ({ importWin32NV }) => {
        const { handleType } = importWin32NV;
        if (handleType & (handleType - 1)) {
          return violation(
            importWin32NV,
            'handleType',
            `is ${handleTypesNV.show(handleType)}; give exactly one handle type`,
          );
        }
      },
    ),

    rule(
      'VUID-VkImportMemoryWin32HandleInfoNV-handle-01328',
      'The handle of an NV import is open',
      ({ importWin32NV }, _, { payload }) => {
        if (importWin32NV.handleType === 0) return;
        return isLive(importWin32NV, 'handle', 'Win32 handle', importWin32NV.handle !== undefined && payload.valid);
      },
    ),
  ]),
];
