"""Numbers in the prose, and claims about them, taken from the kernel as a notebook runs.

JupyterLab evaluates the role {eval} for itself. For the site, its value is put in its place.
"""

import ast
import re
from typing import Any

from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

EVAL = re.compile(r"\{eval\}`([^`]+)`")
_HYPHEN_AS_MINUS = re.compile(r"(?<![\w%])-(?=\d)")


async def evaluate(
    client: NotebookClient, asked: dict[str, str]
) -> dict[str, Any]:
    """The value of each expression in the notebook's kernel. It must be a Python literal."""
    kernel: Any = client.kc
    reply = await kernel.execute_interactive(
        "", silent=True, user_expressions=asked
    )
    values = {}
    for text, result in reply["content"]["user_expressions"].items():
        if result["status"] != "ok":
            message = f"{text}: {result['ename']}: {result['evalue']}"
            raise CellExecutionError(message, result["ename"], result["evalue"])
        values[text] = ast.literal_eval(result["data"]["text/plain"])
    return values


async def fill_in(client: NotebookClient, cell: NotebookNode) -> None:
    """Replace each {eval}, and note which of the cell's `claims` do not hold on this data."""
    claims = cell.metadata.get("claims", [])
    asked = {text: f"str({text})" for text in EVAL.findall(cell.source)}
    asked |= {claim: f"bool({claim})" for claim in claims}
    if cell.cell_type != "markdown" or not asked:
        return
    values = await evaluate(client, asked)
    # The slides quote these, and so say what the page says.
    shown = cell.metadata["values"] = {
        text: _HYPHEN_AS_MINUS.sub("−", values[text])
        for text in EVAL.findall(cell.source)
    }
    cell.source = EVAL.sub(lambda role: shown[role[1]], cell.source)
    # A reader's own data may contradict the text. That fails our tests, but not their build.
    cell.metadata["false_claims"] = [c for c in claims if not values[c]]
