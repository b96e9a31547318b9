# Copy to .gitlab-ci.yml. Each rig has a runner tagged with its name, and rigs/NAME.yaml.
# GitLab keeps schedules outside this file: add one under Build > Pipeline schedules, such as 17 1 * * *.
workflow:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" || $CI_PIPELINE_SOURCE == "web"
stages: [test, report]
variables:
  DRIVESPEC_REQ_URL: https://tracker.example/browse/{id}
  DRIVESPEC_RUN_ID: $CI_PIPELINE_ID

rig:
  stage: test
  parallel:
    matrix:
      - { RIG: bench-1, SHARD: 1/2 }
      - { RIG: bench-2, SHARD: 2/2 }
  tags: [$RIG]
  allow_failure: true # The report job gives the verdict.
  # after_script does not run once the job's timeout is up, so the script gets a shorter one.
  timeout: 8h
  variables:
    RUNNER_SCRIPT_TIMEOUT: 7h45m
  script:
    - npm ci
    # With exec and without npx, a cancel's signal goes to drivespec. No line after this one would run.
    - exec node_modules/.bin/drivespec run --rig rigs/$RIG.yaml --shard $SHARD --retry 1 --out shards/$RIG
  after_script: # Also after a cancel, from GitLab 17.0.
    - exec node_modules/.bin/drivespec stop --rig rigs/$RIG.yaml
  artifacts:
    when: always
    paths: [shards/*/journal.jsonl]

report:
  stage: report
  when: always
  image: node:24
  cache:
    key: drivespec
    when: always
    paths: [reports/run.json, reports/allure-history.json]
  script:
    - apt-get update && apt-get install -y default-jre-headless # For Allure.
    - npm ci
    - exec node_modules/.bin/drivespec report shards/* --baseline reports/run.json --out reports
  artifacts:
    when: always
    paths: [reports]
    reports:
      junit: reports/junit.xml
