# Builds a wheel and a .vsix for each platform, and attaches them to a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          # The Linux builds are static, so they run on any distribution.
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-musl, vsix: linux-x64, tags: manylinux2014 musllinux_1_1 }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl, vsix: linux-arm64, tags: manylinux2014 musllinux_1_1 }
          - { os: windows-2025, target: x86_64-pc-windows-msvc, vsix: win32-x64, suffix: .exe }
          - { os: macos-15, target: x86_64-apple-darwin, vsix: darwin-x64 }
          - { os: macos-15, target: aarch64-apple-darwin, vsix: darwin-arm64 }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
      TAGS: ${{ matrix.tags }}
      RUSTFLAGS: ${{ contains(matrix.target, 'apple') && ' ' || '-C target-feature=+crt-static' }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y musl-tools
      - name: Build the wheel
        run: |
          rustup update stable && rustup target add "$TARGET"
          read -ra tags <<< "${TAGS:+--compatibility $TAGS}"
          pipx run maturin build --release --target "$TARGET" --out dist "${tags[@]}"
      - name: Build the extension
        env:
          EXPRLS_SERVER: ${{ github.workspace }}/target/${{ matrix.target }}/release/exprls${{ matrix.suffix }}
          EXPRLS_PLATFORM: ${{ matrix.vsix }}
        run: |
          npm ci --prefix editors/vscode --ignore-scripts
          npm run --prefix editors/vscode package
          cp editors/vscode/exprls.vsix "dist/exprls-$EXPRLS_PLATFORM.vsix"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
