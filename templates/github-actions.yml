# Copy to .github/workflows/nightly.yml. Each rig has a self-hosted runner labelled with its name, and rigs/NAME.yaml.
name: Nightly drive tests
on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:
concurrency: nightly-drive-tests
env:
  DRIVESPEC_REQ_URL: https://tracker.example/browse/{id}
  DRIVESPEC_RUN_ID: ${{ github.run_id }}

jobs:
  rig:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { rig: bench-1, shard: 1/2 }
          - { rig: bench-2, shard: 2/2 }
    runs-on: [self-hosted, "${{ matrix.rig }}"]
    env:
      RIG: ${{ matrix.rig }}
      SHARD: ${{ matrix.shard }}
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      # A cancel signals only the step's own process. With exec and without npx, that is drivespec.
      - run: exec node_modules/.bin/drivespec run --rig rigs/$RIG.yaml --shard $SHARD --retry 1 --out shards/$RIG
        continue-on-error: true # The report job gives the verdict.
      # 10 s after a cancel, the runner kills what is left of the step, the guardian too.
      - run: exec node_modules/.bin/drivespec stop --rig rigs/$RIG.yaml
        if: always()
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: shard-${{ matrix.rig }}
          path: shards/${{ matrix.rig }}/journal.jsonl

  report:
    needs: rig
    if: always()
    runs-on: ubuntu-latest # It has Java, for Allure.
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: shards
      - uses: actions/cache/restore@v4
        with:
          path: |
            reports/run.json
            reports/allure-history.json
          key: drivespec-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: drivespec-
      - run: exec node_modules/.bin/drivespec report shards/* --baseline reports/run.json --out reports
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: |
            reports/run.json
            reports/allure-history.json
          key: drivespec-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: reports
          path: reports
