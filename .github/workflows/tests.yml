name: Tests
on: [push, pull_request]
permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    # Ubuntu has no package of firefox-esr.
    container: ${{ matrix.system == 'ubuntu-latest' && 'python:3.11-bookworm' || '' }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"
      - name: Every check
        if: runner.os == 'Linux'
        run: bash .ci/run
      - name: The tests that need no X server
        if: runner.os != 'Linux'
        env:
          PYTHONUTF8: "1"
        shell: bash
        run: python -m pip install -e ".[test]" && python -m pytest
