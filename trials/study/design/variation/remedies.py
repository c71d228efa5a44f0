"""Ways to write designs that a factor between people cannot express. Several errors lead to each."""

_MANUAL = "docs/designs.md"
OWN_BLOCKS = (
    "write [[conditions]] with only a name, and give each condition a block of its own, with "
    f'conditions = ["NAME"] and its settings ({_MANUAL}, "Pre-test and post-test")'
)
OWN_INSTRUCTIONS = (
    "for groups that differ in what they are told, write [[conditions]] in place of this factor, "
    f'each with a name and instructions = "..." ({_MANUAL}, "Groups with their own instructions")'
)
