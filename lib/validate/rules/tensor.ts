// Memory that is dedicated to a tensor of VK_ARM_tensors. Other code makes the tensor, so its size is a caller's fact.
import { OPAQUE_FD } from '../../chain/handle-types.js';
import { withoutDescriptor } from '../checks/payload.js';
import { hasSizeOf } from '../checks/resource.js';
import { given, rule, violation } from '../rule.js';

export const tensor = [
  given('dedicatedTensor', () => [
    rule(
      'VUID-VkMemoryDedicatedAllocateInfoTensorARM-tensor-parameter',
      'The dedicated tensor is not null',
      ({ dedicatedTensor: link }) => {
        if (link.tensor === undefined) return violation(link, 'tensor', 'is null; give one, or drop the structure');
      },
    ),

    rule(
      'VUID-VkMemoryDedicatedAllocateInfoTensorARM-allocationSize-09710',
      'Dedicated memory has the size that its tensor requires',
      (request, _, facts) => {
        const member = request.dedicatedTensor.tensor;
        if (member !== undefined) return hasSizeOf(request, facts.resource(undefined), member.path);
      },
    ),

    rule(
      'VUID-VkMemoryDedicatedAllocateInfoTensorARM-tensor-09859',
      'An opaque fd that is imported for a tensor was dedicated to one',
      ({ dedicatedTensor: link, imported }, _, facts) => {
        if (imported?.handleType !== OPAQUE_FD) return;
        if (facts.descriptor === undefined) return withoutDescriptor(facts);
        // A descriptor has no words for a tensor, so it says that the memory is dedicated and not to what.
        if (!facts.descriptor.dedicated || facts.descriptor.resource !== undefined) {
          return violation(
            link,
            'tensor',
            'is given, but the payload is not dedicated to a tensor; drop the structure',
          );
        }
      },
    ),
  ]),
];
