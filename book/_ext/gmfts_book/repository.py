"""Repository, Binder and Colab buttons, when the repository's address is known."""

import os
import re
import subprocess
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

_REMOTE = re.compile(
    r"(?:\w+://)?(?:[^@/]+@)?(?P<host>github\.com|gitlab\.com)[:/]"
    r"(?P<name>[\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def web_address(remote: str) -> str | None:
    """The page of a GitHub or GitLab remote, without any user name or token."""
    match = _REMOTE.fullmatch(remote.strip())
    return f"https://{match['host']}/{match['name']}" if match else None


def add_buttons(app: Sphinx, config: Config) -> None:
    """Take the address from `GMFTS_REPOSITORY`, else from the git remote."""
    root = Path(app.srcdir)
    stated = os.environ.get("GMFTS_REPOSITORY")
    address = web_address(stated or _git(root, "remote", "get-url", "origin"))
    if stated and not address:
        raise SystemExit(
            "GMFTS_REPOSITORY must look like https://github.com/owner/name."
        )
    if not address:
        return
    branch = (
        os.environ.get("GMFTS_BRANCH")
        or _git(root, "branch", "--show-current")
        or "main"
    )
    options = config.html_theme_options
    options.update(
        repository_url=address,
        repository_branch=branch,
        use_repository_button=True,
    )
    options["launch_buttons"] = {
        "binderhub_url": "https://mybinder.org",
        "notebook_interface": "jupyterlab",
    }
    if address.startswith(
        "https://github.com/"
    ):  # Colab opens no other host's files
        options["launch_buttons"]["colab_url"] = (
            "https://colab.research.google.com"
        )


def _git(root: Path, *arguments: str) -> str:
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=root, capture_output=True, text=True
        )
    except FileNotFoundError:
        return ""
    return done.stdout.strip()
