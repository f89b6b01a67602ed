"""The desktop shell: the menu and the sample project."""
