# A tag such as v0.1.0 makes a draft release, with a server and a VS Code extension for each platform.
name: release
on:
  push:
    tags: ['v*']
permissions:
  contents: read
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, platform: linux-x64 }
          - { runner: ubuntu-22.04-arm, platform: linux-arm64 }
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
      - run: rustup update stable --no-self-update && cargo test --release --locked
      - run: npm ci --ignore-scripts && npm run vsix
        working-directory: editors
        env:
          VSCODE_TARGET: ${{ matrix.platform }}
      - run: |
          mkdir release
          mv editors/vscode/xcsp.vsix release/xcsp-${{ matrix.platform }}.vsix
          cp LICENSE target/release/
          tar czf release/xcsp-ls-${{ matrix.platform }}.tar.gz -C target/release xcsp-ls${{ matrix.suffix }} LICENSE
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: release
  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes --repo "$GITHUB_REPOSITORY" ./*
        env:
          GH_TOKEN: ${{ github.token }}
