/**
 * Mesa's hardware drivers, and the chips that each can be made to see. The first chip is the default. `variable` tells
 * the shim which chip to be, or the stand-in kernel for Intel's drivers, which borrow the amdgpu shim's device node.
 */
export const HARDWARE_DRIVERS = {
  radv: {
    library: 'radeon',
    shim: 'amdgpu',
    variable: 'AMDGPU_GPU_ID',
    chips:
      'navi21 pitcairn bonaire polaris10 vega10 raven renoir vangogh rembrandt phoenix strix1 navi10 navi31 gfx1201',
  },
  // A PCI id, then for a card the MiB of its memory, then the MiB of that which the host can map if it is not all.
  anv: {
    library: 'intel',
    shim: 'amdgpu',
    variable: 'VKMEM_BED_I915',
    chips: '9a49 1912 5a85 7d55 64a0 56a0,16384 56a0,16384,256 e20b,12288',
  },
  hasvk: { library: 'intel_hasvk', shim: 'amdgpu', variable: 'VKMEM_BED_I915', chips: '1616 0412 22b0' },
  nvk: { library: 'nouveau', shim: 'nouveau', variable: 'NOUVEAU_CHIPSET', chips: '174 e4 124 134 164' },
  turnip: { library: 'freedreno', shim: 'freedreno', variable: 'FD_GPU_ID', chips: '740 618 630 660 730 750 830' },
  honeykrisp: { library: 'asahi', shim: 'asahi', chips: 'm1' },
};

/** Every name of the form `radv:gfx1201`. */
export const CHIPS = Object.entries(HARDWARE_DRIVERS).flatMap(([driver, { chips }]) =>
  chips.split(' ').map((chip) => `${driver}:${chip}`),
);

/** One chip of each driver, and those whose memory is of another kind. */
export const MAIN_CHIPS = [
  'radv:gfx1201', // RDNA4
  'radv:phoenix', // An APU
  'anv:56a0,16384,256', // An Arc card with a small BAR
  'anv:64a0', // Xe2, which has compressed memory types
  'hasvk:1616',
  'nvk:174',
  'turnip:740',
  'honeykrisp:m1',
];

/** The full name of a chip, given that or a driver's name alone. Undefined for anything else. */
export const findChip = (name) => CHIPS.find((chip) => chip === name || chip.startsWith(`${name}:`));
