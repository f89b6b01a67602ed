# A tag such as v1.0.0 is tested, built and published as a release.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  publish:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Check that the tag is the plugin's version
        run: grep --fixed-strings --line-regexp "version=${GITHUB_REF_NAME#v}" metadata.txt
      - run: python -m pip install "mkdocs>=1.6,<2"
      - name: Build the zip, the wheel and the manual
        env:
          EMAIL: ${{ vars.CONTACT_EMAIL }}
          HOME_PAGE: ${{ github.server_url }}/${{ github.repository }}
        run: python scripts/package.py --release --email "$EMAIL" --repository "$HOME_PAGE" --tracker "$HOME_PAGE/issues"
      - env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --notes-file docs/changelog.md
