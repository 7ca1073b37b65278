name: GPU
# Never on pull requests: a self-hosted runner must not run strangers' code.
on:
  workflow_dispatch:
    inputs:
      device:
        description: Index, UUID or part of the name of the GPU; empty for the best one
permissions:
  contents: read

jobs:
  gpu:
    runs-on: [self-hosted, linux, gpu]
    timeout-minutes: 30
    env:
      VKMEM_TEST_DEVICE: ${{ inputs.device }}
      VKMEM_TEST_REQUIRE_GPU: 1
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm test
      - if: ${{ !cancelled() }}
        run: node dist/cli.js selftest --require-gpu --junit selftest.xml ${VKMEM_TEST_DEVICE:+--device "$VKMEM_TEST_DEVICE"}
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: selftest
          path: selftest.xml
