"""Pandoc, made to stop where it would otherwise warn and leave a formula raw."""

import re
import subprocess

import pypandoc

# Typst would print the spaces that pandoc leaves in "sd (y)" and "| z |".
_STRAY_SPACE = re.compile(
    rb'(?:(?<=")|(?<="\))) (?=\\\()|(?<=[^$]) (?=\\\|)|(?<=\\\|) (?=[^$])'
)


def convert(text: str, source: str, target: str, *options: str) -> bytes:
    command = [pypandoc.get_pandoc_path(), "-f", source, "-t", target, "-o", "-"]
    done = subprocess.run(
        [*command, "--fail-if-warnings", "--wrap=none", *options],
        input=text.encode(),
        capture_output=True,
    )
    if done.returncode:
        raise ValueError(f"Pandoc cannot write {target}: {done.stderr.decode()}")
    return (
        _STRAY_SPACE.sub(b"", done.stdout) if "typst" in target else done.stdout
    )
