"""Every `gr-pcm` line in the manual's shell examples runs, in the order of its page."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from gr_pcm.cli import main
from references import ROOT


def documented_commands(page):
    shell = "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL))
    return re.findall(r"^gr-pcm (.*)", shell.replace("\\\n", " "), re.MULTILINE)


PAGES = [page for page in sorted(ROOT.glob("docs/*.md")) if documented_commands(page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
@pytest.mark.usefixtures("grc_folder")
def test_the_commands_in_the_docs_run(page, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(filter(None, sys.path)))  # For `doctor`.
    shutil.copy(ROOT / "LICENSE", Path())
    commands = documented_commands(page)
    # No test may open a radio, or wait for a peer.
    assert not re.search("soapy:|uhd:|zmq:", " ".join(commands))
    failed = [command for command in commands if main(shlex.split(command, comments=True)) != 0]
    assert failed == []
