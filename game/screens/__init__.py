"""The screens around a trial: menus, instructions and results."""
