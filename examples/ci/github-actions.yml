# Checks a C project on each change, and shows the findings in its pull requests.
# Copy this to .github/workflows/boundwise.yml, and set the repository variable BOUNDWISE_GIT to the address from
# which you cloned boundwise.
name: boundwise

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read
  security-events: write

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: cargo install --locked --git "$BOUNDWISE_GIT" boundwise
        env:
          BOUNDWISE_GIT: ${{ vars.BOUNDWISE_GIT }}
      # If your build writes compile_commands.json, run that step here.
      - run: boundwise check --format sarif src >boundwise.sarif
      # The check fails when it finds an error, and that is when the upload matters most.
      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() && hashFiles('boundwise.sarif') != '' }}
        with:
          sarif_file: boundwise.sarif
