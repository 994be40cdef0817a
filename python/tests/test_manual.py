import re
from pathlib import Path

import nbclient
import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]


def blocks(page, head):
    return re.findall(rf"^```{head}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", ["python.md", "callbacks.md"])
def test_the_examples_of_a_page_run(page):
    Path("model.lp").write_text(blocks("models.md", "lp model.lp")[0])
    names = {"__name__": "__main__"}
    exec("\n".join(blocks(page, "python")), names)  # noqa: S102
    assert "bicut" in names


def test_the_tutorial_runs_as_a_notebook_and_displays_its_results():
    notebook = nbformat.read(ROOT / "examples/tutorial.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"image/svg+xml", "text/html"} <= {kind for output in outputs for kind in output.get("data", {})}
    printed = "".join(output.get("text", "") for output in outputs)
    assert "invalid-cut" in printed and "100%" in printed and "failed" not in printed
