"""The desktop shell: the menu, the panel with its editing, and the sample project."""
