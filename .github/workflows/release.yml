# Builds the binary and a .vsix for each platform, on that platform. A tag v* also drafts a release with them.
# On Linux the binary is static, so that it runs with any C library. It has musl, since glibc's licence is the LGPL.
name: Release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    uses: ./.github/workflows/test.yml

  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64, target: x86_64-unknown-linux-musl, runner: ubuntu-24.04 }
          - { platform: linux-arm64, target: aarch64-unknown-linux-musl, runner: ubuntu-24.04-arm }
          - { platform: darwin-x64, target: x86_64-apple-darwin, runner: macos-15-intel }
          - { platform: darwin-arm64, target: aarch64-apple-darwin, runner: macos-15 }
          - { platform: win32-x64, target: x86_64-pc-windows-msvc, runner: windows-2025, suffix: .exe }
          - { platform: win32-arm64, target: aarch64-pc-windows-msvc, runner: windows-11-arm, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    env:
      PLATFORM: ${{ matrix.platform }}
      TARGET: ${{ matrix.target }}
      SERVER: target/${{ matrix.target }}/release/pipta${{ matrix.suffix }}
      PIPTA_README_BASE: ${{ github.server_url }}/${{ github.repository }}/raw/${{ github.sha }}/editors/vscode
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - name: Link the C runtime statically
        if: runner.os == 'Windows'
        run: echo 'RUSTFLAGS=-C target-feature=+crt-static' >> "$GITHUB_ENV"
      - name: Build the server
        run: |
          rustup update --no-self-update stable
          rustup target add --toolchain stable "$TARGET"
          cargo +stable build --release --locked --package pipta --target "$TARGET"
      - name: Try it
        run: |
          "$SERVER" check --format json examples/running-example.pipta > answer.json
          grep -F 'gamma < 2' answer.json
      - name: See that it needs no library
        if: runner.os == 'Linux'
        run: test "$(readelf --dynamic "$SERVER" | grep -c NEEDED)" = 0
      - name: Pack
        run: |
          mkdir out
          tar -czf "out/pipta-$PLATFORM.tar.gz" LICENSE -C "$(dirname "$SERVER")" "$(basename "$SERVER")"
          cd editors/vscode
          npm ci
          npm run package -- --server "../../$SERVER" --target "$PLATFORM" --out "../../out/pipta-$PLATFORM.vsix"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: out/

  draft:
    if: github.ref_type == 'tag'
    needs: [test, build]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum pipta-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes pipta-* SHA256SUMS
