# This workflow has never run. It has only been checked with actionlint, so expect to mend it on first use.
#
# A tag such as v0.2.0 tests and packages gzscope on each system, and drafts a release with the files.
# Started by hand on a branch, it only keeps the files as artifacts. All packaging is in scripts/package.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  # The rust-version of Cargo.toml.
  RUSTUP_TOOLCHAIN: "1.100"
  # The .zip should work without Microsoft's redistributable C runtime.
  CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - name: Keep the line ends of scripts and test data
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Check that the tag is the crate's version
        if: github.ref_type == 'tag'
        run: |
          source scripts/version.sh
          test "$GITHUB_REF_NAME" = "v${version:?}"
      - name: Install Rust
        run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - name: Test
        run: cargo test --locked
      - name: Install cargo-about
        run: cargo install --locked cargo-about --features cli
      - name: Install cargo-deb
        if: runner.os == 'Linux'
        run: cargo install --locked cargo-deb
      - name: Package
        run: scripts/package native
      - uses: actions/upload-artifact@v7
        with:
          name: gzscope-${{ runner.os }}
          path: dist/gzscope*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: package
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes
