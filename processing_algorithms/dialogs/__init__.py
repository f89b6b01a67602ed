"""The parameters of the dialogs, made from the declarations."""
