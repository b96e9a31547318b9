# Copy to .gitlab-ci.yml. Each rig has a runner tagged with its name, and rigs/NAME.yaml.
# GitLab keeps schedules outside this file: add one under Build > Pipeline schedules, such as 17 1 * * *.
workflow:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" || $CI_PIPELINE_SOURCE == "web"
stages: [test, report]
variables:
  DRIVESPEC_REQ_URL: https://tracker.example/browse/{id}

rig:
  stage: test
  parallel:
    matrix:
      - { RIG: bench-1, SHARD: 1/2 }
      - { RIG: bench-2, SHARD: 2/2 }
  tags: [$RIG]
  allow_failure: true # The report job gives the verdict.
  script:
    - npm ci
    - npx drivespec run --rig rigs/$RIG.yaml --shard $SHARD --retry 1 --out shards/$RIG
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
    - npx drivespec report shards/* --baseline reports/run.json --out reports
  artifacts:
    when: always
    paths: [reports]
    reports:
      junit: reports/junit.xml
