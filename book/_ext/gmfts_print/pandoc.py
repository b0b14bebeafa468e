"""Pandoc, made to stop where it would otherwise warn and leave a formula raw."""

import re
import subprocess
from pathlib import Path

import pypandoc

_PANDOC = pypandoc.get_pandoc_path()
_FORMULAS = str(Path(__file__).with_name("formulas.lua"))
# Typst would print the spaces that pandoc leaves in "sd (y)" and "| z |".
_STRAY_SPACE = re.compile(
    rb'(?:(?<=")|(?<="\))) (?=\\\()|(?<=[^$]) (?=\\\|)|(?<=\\\|) (?=[^$])'
)


def convert(text: str, source: str, target: str, *options: str) -> bytes:
    command = [_PANDOC, "-f", source, "-t", target, "-o", "-"]
    done = subprocess.run(
        [
            *command,
            "--fail-if-warnings",
            "--wrap=none",
            "-L",
            _FORMULAS,
            *options,
        ],
        input=text.encode(),
        capture_output=True,
    )
    if done.returncode:
        raise ValueError(f"Pandoc cannot write {target}: {done.stderr.decode()}")
    return (
        _STRAY_SPACE.sub(b"", done.stdout) if "typst" in target else done.stdout
    )
