// Memory that is allocated so that it can be exported.
import { ANDROID_BUFFER } from '../../chain/handle-types.js';
import { handleTypes } from '../../vk/generated/enums.js';
import { whyNotExportable } from '../checks/exportable.js';
import {
  areKnownTypes,
  areKnownTypesNV,
  candidates,
  DEDICATED_ONLY,
  dedicatedResource,
  EXPORTABLE,
  showTypesWith,
  typesWith,
} from '../checks/support.js';
import { given, needs, rule, violation } from '../rule.js';

export const exporting = [
  given('exportInfo', () => [
    rule(
      'VUID-VkExportMemoryAllocateInfo-handleTypes-parameter',
      'The device knows each handle type of an export',
      ({ exportInfo }, device) => areKnownTypes(exportInfo, 'handleTypes', exportInfo.handleTypes, device),
    ),

    rule(
      'VUID-VkExportMemoryAllocateInfo-handleTypes-00656',
      'The device can export the handle types, and all of them together',
      (request, device, facts) => {
        const supports = candidates(request, device, facts);
        const { exportTypes, imported } = request;
        const why = supports.map((each) => whyNotExportable(exportTypes, imported?.handleType ?? 0, each, device));
        if (why.includes(undefined)) return;
        const problem = `is ${handleTypes.show(exportTypes)}, but ${why[0]}`;
        return violation(
          request.exportInfo,
          'handleTypes',
          `${problem}; choose from ${showTypesWith(EXPORTABLE, supports, device)}`,
        );
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-00639',
      'An export of a dedicated-only handle type names its resource',
      (request, device, facts) => {
        if (dedicatedResource(request) !== undefined) return;
        const { exportTypes } = request;
        let forcing = 0;
        let someNeedNone = false;
        for (const support of candidates(request, device, facts)) {
          const types = typesWith(DEDICATED_ONLY, exportTypes, support, device);
          forcing |= types;
          someNeedNone ||= types === 0 && typesWith(EXPORTABLE, exportTypes, support, device) === exportTypes;
        }
        if (forcing === 0) return;
        if (someNeedNone) return needs('resource');
        const problem = `has ${handleTypes.show(forcing)}, which needs a dedicated allocation here`;
        return violation(
          request.exportInfo,
          'handleTypes',
          `${problem}; add a VkMemoryDedicatedAllocateInfo with the resource`,
        );
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-00640',
      'The core export structure is not mixed with the NV ones',
      ({ exportInfo, exportInfoNV, exportWin32NV }) => {
        const other = exportInfoNV ?? exportWin32NV;
        if (other !== undefined) {
          const problem = `is a ${other.at.structure.name}, but ${exportInfo.at.path} is a VkExportMemoryAllocateInfo`;
          return violation(other, undefined, `${problem}; drop the NV structure`);
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-07899',
      'An export is not empty, unless it is an Android hardware buffer',
      (request) => {
        if (request.allocationSize === 0 && request.exportTypes & ~ANDROID_BUFFER && !request.ignoresSize) {
          const problem = `is 0 in an export as ${handleTypes.show(request.exportTypes)}`;
          return violation(request, 'allocationSize', `${problem}; ask for at least one byte`);
        }
      },
    ),
  ]),

  given('exportInfoNV', () => [
    rule(
      'VUID-VkExportMemoryAllocateInfoNV-handleTypes-parameter',
      'An NV export has only NV handle types',
      ({ exportInfoNV }) => areKnownTypesNV(exportInfoNV, 'handleTypes', exportInfoNV.handleTypes),
    ),
  ]),
];
