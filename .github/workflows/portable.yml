# Builds and tries the portable folder on each system. This workflow has not been run yet.
name: Portable builds

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install -c packaging/constraints.txt -e ".[postgis]" pyinstaller
      - name: Install Qt's system libraries, for the build to carry
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb xdotool $(python -c "from console.ui.kit.preflight import DEBIAN_PACKAGES as p; print(p)")
      - run: python packaging/build.py --archive
      - run: ${{ runner.os == 'Linux' && 'xvfb-run -a' || '' }} python packaging/smoke.py dist/Honbu
        env:
          PYTHONUTF8: "1"
      - uses: actions/upload-artifact@v4
        with:
          name: honbu-${{ runner.os }}
          path: |
            dist/honbu-*
            window.png
