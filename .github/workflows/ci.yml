name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # Debian 12 has the MNE release that the electrode tables come from, and a libstdc++ that needs the loader fix.
    container: debian:12
    timeout-minutes: 30
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates curl git libicu72
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "*"
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: bash .ci/run
      - run: dotnet pack --output packages
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: packages

  api-reference:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: dotnet tool install --global docfx --version 2.81.0
      - run: docfx docs/api/docfx.json
      - uses: actions/upload-artifact@v4
        with:
          name: api-reference
          path: docs/api/obj/site

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: dotnet run --project src/EegFoundation.Cli -- doctor
      # Tests that need Linux, MPI or the Python peers skip here.
      - run: dotnet test tests/EegFoundation.Signals.Tests
      - run: dotnet test tests/EegFoundation.Decoding.Tests
        if: ${{ !cancelled() }}
      - run: dotnet test tests/EegFoundation.Tests
        if: ${{ !cancelled() }}

  oldest-linux:
    runs-on: ubuntu-latest
    # The glibc and libstdc++ of RHEL 9, which the tests can only imitate.
    container: almalinux:9
    timeout-minutes: 15
    steps:
      - run: dnf install -y git gzip libicu tar
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: dotnet run --project src/EegFoundation.Cli -- doctor
