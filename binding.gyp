{
  'variables': {
    # Set by scripts/package/prebuild.mjs. A user's own build links the system's libstdc++, which may have no archive.
    'vkmem_prebuild%': 0,
  },
  'targets': [
    {
      'target_name': 'vkmem',
      'sources': ['<!@(node scripts/package/sources.mjs <(OS))'],
      'include_dirs': ['native', '<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': [
        'NAPI_VERSION=9',
        'NAPI_CPP_EXCEPTIONS',
        'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
        'NODE_ADDON_API_DISABLE_DEPRECATED',
        'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
      ],
      'cflags!': ['-fno-exceptions'],
      'cflags_cc!': ['-fno-exceptions', '-fno-rtti', '-std=gnu++17'],
      'cflags_cc': ['-std=c++20', '-fvisibility=hidden', '-fvisibility-inlines-hidden', '-Wno-missing-field-initializers'],
      'conditions': [
        ['OS=="linux"', {
          'libraries': ['-ldl'],
        }],
        ['OS=="linux" and vkmem_prebuild==1', {
          # Hiding the archive's symbols keeps it apart from the libstdc++ of Node and the driver, and lets the
          # linker drop the unused parts, which would ask for a newer glibc.
          'cflags': ['-ffunction-sections', '-fdata-sections'],
          'ldflags': ['-static-libstdc++', '-Wl,--exclude-libs,ALL', '-Wl,--gc-sections'],
        }],
        ['OS=="win"', {
          'defines': ['NOMINMAX', 'WIN32_LEAN_AND_MEAN', '_HAS_EXCEPTIONS=1'],
          'defines!': ['_HAS_EXCEPTIONS=0'],
          'libraries': ['advapi32.lib'],
          'msvs_settings': {
            'VCCLCompilerTool': {
              'ExceptionHandling': 1,
              'RuntimeTypeInfo': 'true',
              'AdditionalOptions!': ['-std:c++17'],
              'AdditionalOptions': ['-std:c++20', '/permissive-', '/utf-8'],
            },
          },
        }],
      ],
    },
  ],
}
