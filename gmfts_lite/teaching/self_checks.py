"""A multiple-choice question that explains each choice when it is picked.

It is HTML and CSS alone, so it works alike on the site and in a notebook. jupyterquiz was tried: it
writes 42 kB for each question, with a script that can fetch MathJax from another host.
"""

import uuid
import zlib
from collections.abc import Mapping

from ..core.plots.palette import GREEN, INDIGO, VERMILION
from .markup import display_html, from_markdown

_STYLE = (
    "<style>"
    f".self-check{{border:0;border-left:.35em solid {INDIGO};background:#8888aa1f;"
    "margin:1em 0;padding:.7em 1em;min-width:0;max-width:48em}"
    ".self-check legend{float:left;width:100%;font:inherit;margin:0 0 .4em;padding:0}"
    ".self-check .choice{clear:both}"
    ".self-check label{display:flex;align-items:baseline;gap:.6em;padding:.35em 0;cursor:pointer}"
    ".self-check input{flex:none}"
    ".self-check .feedback{display:none;margin:0 0 .4em 1.6em;padding:.4em .7em;"
    f"background:{VERMILION}26}}"
    f".self-check .right .feedback{{background:{GREEN}26}}"
    ".self-check label:has(:checked)+.feedback{display:block}"
    "</style>"
)


def self_check(question: str, right: Mapping[str, str], wrong: Mapping[str, str]) -> None:
    """Ask the reader a question. All text is Markdown, with maths between dollars.

    Args:
        question: What is asked.
        right: The one right choice, and why it is right.
        wrong: Each wrong choice, and the misunderstanding that leads to it.
    """
    feedback = {**right, **wrong}
    if len(right) != 1 or not wrong or len(feedback) != 1 + len(wrong):
        raise ValueError("A self-check needs one right choice, and wrong ones that differ from it.")
    if not all(why.strip() for why in feedback.values()):
        raise ValueError("Every choice of a self-check needs its explanation.")
    # The place of the right choice must give nothing away, and be the same in every build.
    choices = sorted(feedback, key=lambda choice: zlib.crc32(choice.encode()))
    group = uuid.uuid4().hex
    options = "".join(
        f'<div class="choice{" right" if choice in right else ""}">'
        f'<label><input type="radio" name="{group}"><span>{from_markdown(choice)}</span></label>'
        f'<p class="feedback"><strong>{"Right." if choice in right else "Not so."}</strong> '
        f"<span>{from_markdown(feedback[choice])}</span></p></div>"
        for choice in choices
    )
    display_html(
        f'{_STYLE}<fieldset class="self-check" aria-live="polite"><legend>'
        f"<strong>Check yourself.</strong> <span>{from_markdown(question)}</span></legend>"
        f"{options}</fieldset>",
        "\n- ".join([f"Check yourself. {question}", *choices]),
    )
