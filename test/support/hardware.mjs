/**
 * The chip that one of Mesa's hardware drivers is made to see, such as 'radv:gfx1201', or undefined on any other driver.
 * It is no GPU: nothing runs a shader or waits there, and only Node can load the driver.
 */
export const chip = process.env.VKMEM_BED_CHIP;

/** The `env` with which a Node process that is started on a chip gets another one. */
export { chipEnvironment } from '../../scripts/beds/mesa.mjs';
