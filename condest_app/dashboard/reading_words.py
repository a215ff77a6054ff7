"""The reading options as a page calls them, where the library names its arguments and flags."""

from condest_core.formats.options import OPTIONS, RAISE_MEMORY_LIMIT, named

PANEL, AUTOMATIC = "How to read it", "automatic"
# What a button says for each value of an option.
_ACTIONS = {
    ("symmetry", "general"): "Leave the other triangle zero",
    ("symmetry", "symmetric"): "Mirror it: symmetric",
    ("symmetry", "hermitian"): "Mirror it: Hermitian",
    ("symmetry", "skew-symmetric"): "Mirror it: skew-symmetric",
    ("layout", "dense"): "Read it as a table",
    ("layout", "triplets"): "Read it as a list of entries",
    ("layout", "square"): "Fold it into a square",
    ("index_base", "0"): "Count from 0",
    ("index_base", "1"): "Count from 1",
    ("size_line", "yes"): "Read the first line as the size",
    ("size_line", "no"): "Read the first line as entries",
    ("decimal", "."): "The decimal mark is a point",
    ("decimal", ","): "The decimal mark is a comma",
    ("labels", "none"): "Read it with no labels",
    ("labels", "rows"): "Read only the first column as labels",
    ("labels", "columns"): "Read only the first row as labels",
    ("labels", "both"): "Read the first row and column as labels",
    ("blanks", "zero"): "Read blanks as zeros",
    ("blanks", "skip-rows"): "Leave out the rows with blanks",
    ("text_columns", "skip"): "Leave out the columns of text or dates",
    ("variable", "all"): "Read all of it as one matrix",
}


def label_of(option: str) -> str:
    return option.replace("_", " ").capitalize()


def action(option: str, value: object) -> str:
    """Return the words on the button that sets this option."""
    # A block's name follows that of its sheet or archive member.
    name = str(value).rpartition(":")[2]
    return _ACTIONS.get((option, name), f"Read {name} alone")


def for_page(message: str) -> str:
    """Return a reader's message with the page's controls in place of the options and flags."""
    for option in OPTIONS:
        control = f"“{label_of(option)}” under “{PANEL}”"
        message = message.replace(f"Leave {named(option)} out", f"Set {control} to {AUTOMATIC}")
        message = message.replace(named(option), control)
        message = message.replace(f": {option} is ", f": “{label_of(option)}” is ")
    return message.replace(
        RAISE_MEMORY_LIMIT, "start the dashboard with a larger CONDEST_MEMORY_LIMIT"
    )
