{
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
          # The addon's threads outlive the worker that loaded it.
          'ldflags': ['-Wl,-z,nodelete'],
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
