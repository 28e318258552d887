"""An exercise's solution has two parts in a notebook: folded text, then a folded code cell."""

import re
import textwrap
from base64 import b64decode

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from website.figures import Pictures

FOLD = re.compile(r"<details>\s*<summary>(?P<title>.*?)</summary>(?P<body>.*?)</details>", re.S)
EXERCISE = re.compile(r"\*\*(Exercise \w+\.\d+)\*\*")
WORKED = re.compile(r"# Solution to (?P<exercise>.*)\n@solution\ndef \w+\(\):\n(?P<code>(?s:.*))")
_PLOT = re.compile(r'<img src="data:image/png;base64,([^"]+)" (.*?)>')


def _worked(cell: NotebookNode, pictures: Pictures, web: bool) -> str:
    """A solution cell as Markdown: its code, what it printed, and what it drew."""
    found = WORKED.match(cell.source)
    parts = [f"````python\n{textwrap.dedent(found['code']) if found else cell.source}\n````"]
    for data in (output.data for output in cell.outputs if "data" in output):
        if text := data.get("text/plain"):
            parts.append(f"````text\n{text}\n````")
        for png, attributes in _PLOT.findall(data.get("text/html", "")):
            address = pictures.add(b64decode(png), "png")
            image = f'<div class="picture"><img src="{address}" {attributes} loading="lazy"></div>'
            parts.append(image if web else f"```{{image}} {address}\n:width: 80%\n```")
    return "\n\n".join(parts)


def fold_solutions(cells: list[NotebookNode], pictures: Pictures, web: bool) -> list[NotebookNode]:
    """One fold holds the text, the code and its result."""
    kept: list[NotebookNode] = []
    for cell in cells:
        if "solution" in cell.metadata.get("tags", []) and "</details>" in kept[-1].source:
            text, end, rest = kept[-1].source.rpartition("</details>")
            kept[-1].source = f"{text}\n\n{_worked(cell, pictures, web)}\n\n{end}{rest}"
        else:
            kept.append(cell)
    return kept


def gather_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """For print, where nothing folds: the solutions move to the end of the chapter."""
    exercises: list[str] = []
    solutions = []

    def unfold(fold: re.Match[str]) -> str:
        if fold["title"] == "Solution" and exercises:
            solutions.append(f"**Solution to {exercises[-1]}.**\n{fold['body']}")
            return ""
        return f"**{fold['title']}.** {fold['body'].lstrip()}"

    for cell in cells:
        if cell.cell_type == "markdown":
            exercises += EXERCISE.findall(cell.source)
            cell.source = FOLD.sub(unfold, cell.source)
    if solutions:
        cells.append(new_markdown_cell("\n\n".join(["## Solutions", *solutions])))
    return cells
