# A tag such as v0.1.0 makes a draft release, with a server, a wheel and a VS Code extension for each platform.
# A platform that fails is left out of it.
name: release
on:
  push:
    tags: ['v*']
permissions:
  contents: read
jobs:
  windows-server:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends g++-mingw-w64-x86-64-posix
      - run: rustup update stable --no-self-update && rustup target add x86_64-pc-windows-gnu
      - run: pipx install maturin
      - run: .ci/windows --wheel --release
      - run: unzip -j target/wheels/*.whl '*/scripts/xcsp-ls.exe' -d target/portable
      - uses: actions/upload-artifact@v4
        with:
          name: windows-server
          path: |
            target/portable
            target/wheels
  build:
    needs: windows-server
    if: ${{ !cancelled() }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, platform: linux-x64 }
          - { runner: ubuntu-24.04-arm, platform: linux-arm64 }
          - { runner: macos-15-intel, platform: darwin-x64 }
          - { runner: macos-15, platform: darwin-arm64 }
          - { runner: windows-2022, platform: win32-x64, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/setup-python@v5
        with:
          python-version: '3.12'
      - if: runner.os != 'Windows'
        run: rustup update stable --no-self-update && cargo test --release --locked
      - if: runner.os != 'Windows'
        run: pip install maturin ziglang && .ci/wheel
      - if: runner.os == 'Windows'
        uses: actions/download-artifact@v4
        with:
          name: windows-server
          path: target
      # With no other folder on the PATH, it fails if it needs a DLL that Windows lacks.
      - run: PATH= target/portable/xcsp-ls${{ matrix.suffix }} solve --solver learn fixtures/knapsack.xml | grep 'OPTIMUM FOUND'
      - run: |
          pip install pycsp3 target/wheels/*.whl
          xcsp-ls explain --run fixtures/roster.py --python python | grep 'line 13, for d = 1'
          python -c "import xcsp_ls; assert xcsp_ls.solve('fixtures/knapsack.xml').objective == 21"
      - run: npm ci --ignore-scripts && npm run vsix
        working-directory: editors
        env:
          XCSP_LS: ${{ github.workspace }}/target/portable/xcsp-ls${{ matrix.suffix }}
          VSCODE_TARGET: ${{ matrix.platform }}
      - run: |
          mkdir release
          mv editors/vscode/xcsp.vsix release/xcsp-${{ matrix.platform }}.vsix
          cp target/wheels/*.whl release/
          cp LICENSE target/portable/
          tar czf release/xcsp-ls-${{ matrix.platform }}.tar.gz -C target/portable xcsp-ls${{ matrix.suffix }} LICENSE
      - uses: actions/upload-artifact@v4
        with:
          name: release-${{ matrix.platform }}
          path: release
  publish:
    needs: build
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: release-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes --repo "$GITHUB_REPOSITORY" ./*
        env:
          GH_TOKEN: ${{ github.token }}
