/**
 * The chip that one of Mesa's hardware drivers is made to see, such as 'radv:gfx1201', or undefined on any other driver.
 * It is no GPU: only copy commands have an effect, nothing waits, and a timeline does not count.
 */
export const chip = process.env.VKMEM_BED_CHIP;

/** True on all drivers of Mesa 26, lavapipe too. They need a newer C library than the system's programs have. */
export const onlyNodeHasDriver = process.env.VKMEM_BED_LINKER !== undefined;

/** The `env` with which a Node process that is started on a chip gets another one. */
export { chipEnvironment } from '../../scripts/beds/mesa.mjs';
