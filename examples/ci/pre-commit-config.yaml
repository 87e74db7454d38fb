# Checks the C files of each commit. Copy this to .pre-commit-config.yaml, have `boundwise` on the PATH, and run
# `pre-commit install`.
repos:
  - repo: local
    hooks:
      - id: boundwise
        name: boundwise
        entry: boundwise check --force-exclude
        language: system
        files: \.c$
        # One process for all files: it uses every core by itself.
        require_serial: true
