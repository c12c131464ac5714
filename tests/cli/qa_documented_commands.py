import re
import shutil
from pathlib import Path

import pytest

from gr_pcm.cli import main
from references import ROOT


@pytest.mark.parametrize("page", ["command", "choosing", "simulation", "radios"])
@pytest.mark.usefixtures("empty_folder")
def test_the_commands_in_the_docs_run(page):
    shutil.copy(ROOT / "LICENSE", Path())
    shell = "".join(
        re.findall(r"```sh\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    )
    lines = re.findall(r"^gr-pcm (.*)", shell, re.MULTILINE)
    assert lines
    assert not any(device in shell for device in ("soapy:", "uhd:", "zmq:"))
    assert [line for line in lines if main(line.split())] == []
