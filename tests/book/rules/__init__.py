"""The conventions of docs/writing-a-chapter.md, as lists of what a notebook does against them."""

from tests.book.rules import aids, code, exercises, figures, outputs, settings, text
from tests.book.rules.cells import is_numbered
from tests.book.rules.outputs import banner, uses_default_data

__all__ = ["banner", "is_numbered", "output_faults", "source_faults", "uses_default_data"]


def source_faults(name, notebook):
    """Of a notebook as it is saved."""
    checks = (text.faults, code.faults, settings.faults, exercises.faults, aids.faults)
    return [fault for check in checks for fault in check(name, notebook)]


def output_faults(name, notebook):
    """Of a notebook that has been run."""
    return [*outputs.faults(name, notebook), *figures.faults(name, notebook)]
