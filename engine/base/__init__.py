"""What every other part uses: declarations, errors, progress, wording, and compiling."""
