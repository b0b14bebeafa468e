"""The checks of the conventions can fail."""

import colab
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tests.book import rules
from tests.book.rules import exercises, settings, text

NAME = "01-data"
HIDDEN = {"jupyter": {"source_hidden": True}}
CHECK = "# Check yourself\nself_check()"
STARTER = {"tags": ["starter", "remove-cell"]}


def printed(words):
    return new_output("stream", text=words)


def html(markup):
    return new_output("display_data", {"text/html": markup})


def figure(attributes='id="figure-1-1"', alt="Rates"):
    return html(f'<figure class="book-figure" {attributes}><img alt="{alt}"></figure>')


def result(words, **more):
    return new_output("execute_result", {"text/plain": words} | more)


def code(source, **metadata):
    return new_code_cell(source, metadata=metadata)


@pytest.fixture
def cells(tmp_path, monkeypatch):
    """A chapter that keeps every rule, with a name for each cell."""
    monkeypatch.setattr(exercises, "MARKING", tmp_path)
    (tmp_path / f"{NAME}.md").write_text("## Question 1.A\n\nYes. [5]\n\n## Question 1.B\nNo. [5]")
    md = new_markdown_cell
    other = {"source": "age = 80", "shows": ["age 80"], "drops": ["age 65"]}
    prompt = {"code_prompt_show": "Code for Figure 1.1"}
    cells = {
        "title": md("# Title"),
        "install": md(text.INSTALL, metadata={"tags": ["install", "remove-cell"]}),
        "colab": code(colab.set_up_cell(), tags=["colab", "remove-cell"]),
        "imports": code("from gmfts_lite.teaching import chapter_data, compare, self_check"),
        "settings": code(
            f"{settings.FIRST_LINE}\nage = 65  # 60 to 90", tags=["settings"], other_settings=other
        ),
        "section": md("## Section\nSee Figure 1.1, and Table 2.4 in the next chapter."),
        "open": code("print([year for year in range(age)])"),
        "plot": code("print(n := 1)", tags=["hide-input"], mystnb=prompt, **HIDDEN),
        "terms": md("[A term](glossary.md#a) " * 4, metadata={"index": list("ABCDEFGHIJ")}),
        **{f"check {n}": code(CHECK, tags=["self-check", "remove-input"], **HIDDEN) for n in "123"},
        "optional": md("## More (optional)"),
        "detail": md("### Detail\n" + "word " * text.MOST_WORDS),
        "summary": md("## Summary\nA life of age 65."),
        "exercises": md("## Exercises"),
    }
    for number, kind in enumerate(exercises.KINDS, 1):
        cells |= {
            f"task {number}": md(f"### Exercise 1.{number}: Task ({kind})\n*About 5 minutes.*"),
            f"starter {number}": code("answer = ...", **STARTER),
            f"heading {number}": md("#### Solution", metadata={"jp-MarkdownHeadingCollapsed": 1}),
            f"solution {number}": code("secret = 42\ncompare('Answer', secret, 42)"),
            f"answer {number}": md("It is 42."),
        }
    parts = "(5 marks)\n\n(a) Find $a[1]$ and\n$$\nb[7]\n$$\nc. [2]\n\n(b) Why? [3]"
    return cells | {
        "questions": md("## Exam-style questions"),
        "A": md(f"### Question 1.A {parts}"),
        "B": md(f"### Question 1.B {parts}"),
        "reading": md("## Further reading"),
    }


@pytest.fixture
def run(cells):
    """The same chapter with its outputs."""
    cells["imports"].outputs = [html('<div class="data-banner"></div>')]
    cells["open"].outputs = [printed("At age 65.")]
    cells["plot"].outputs = [figure()]
    for number in (1, 2):
        cells[f"solution {number}"].outputs = [printed("Answer: by hand 42, package 42")]
    return cells


def notebook(cells):
    kernel = {"kernelspec": {"name": "python3", "display_name": ""}}
    return new_notebook(cells=list(cells.values()), metadata=kernel)


def test_the_chapter_keeps_every_rule(cells):
    assert rules.source_faults(NAME, notebook(cells)) == []


@pytest.mark.parametrize(
    ("cell", "change", "fault"),
    [
        ("title", "# Title\n{cite}`lee`", "shows raw"),
        ("title", "# Title\n## Section", "does not start it"),
        ("install", "Install it.", "second cell"),
        ("install", {"metadata": {"tags": ["install"]}}, "second cell"),
        ("optional", "## More", "the lecture has 33"),
        ("questions", "## Outlook", "last sections"),
        ("open", "from gmfts_lite.arima import kpss", "imports gmfts_lite.arima.kpss"),
        ("open", "from gmfts_lite.teaching import markup", "imports gmfts_lite.teaching.markup"),
        ("plot", "import benchmarks.run", "imports benchmarks.run"),
        ("open", "age.einsum()", "einsum"),
        ("open", "age |= 1", "|="),
        ("open", "print(where=age)", "where="),
        ("open", "print(n := 1)", ":="),
        ("open", "[[a for a in b] for b in age]", "nested"),
        ("open", "[a for b in age for a in b]", "nested"),
        ("open", {"outputs": [printed("1")]}, "saved with its output"),
        ("open", {"metadata": {"tags": ["hide-input"]}}, "hidden in both"),
        ("open", {"metadata": {"tags": ["hide-output"]}}, "collapsed heading"),
        ("open", code("age\n" * 30, tags=["remove-input"], **HIDDEN), "30 lines"),
        ("settings", {"metadata": {}}, "needs the tag settings"),
        ("settings", {"metadata": {"tags": ["settings"]}}, "other_settings"),
        ("settings", "# Change me\nage = 65  # 60 to 90", "must start with"),
        ("settings", f"{settings.FIRST_LINE}\nage = 65", "safe ranges"),
        ("task 1", "### Exercise 1.1: Task (code)\n*About 5 minutes.*", "on paper"),
        ("task 1", "### Exercise 1.2: Task (on paper)\n*About 5 minutes.*", "Exercise 1.1:"),
        ("task 1", "### Exercise 1.1: Task (on paper)", "how long"),
        ("heading 1", {"metadata": {}}, "not collapsed"),
        ("heading 1", "The answer is 42.", "needs a cell"),
        ("solution 1", "answer = 42", "checks its answer"),
        ("answer 1", code("secret"), "end in its answer"),
        ("starter 2", {"metadata": {}}, "starter"),
        ("starter 1", {"metadata": {"tags": ["starter"]}}, "starter"),
        ("starter 2", "answer = secret", "Undefined name `secret`"),
        ("B", "No second question.", "two exam-style"),
        ("colab", "pass", "cell for Colab"),
        ("check 1", "# Check yourself\nx = 1\nself_check()", "one call of self_check"),
        ("check 1", "pass", "three to five self-checks, not 2"),
        ("terms", "No link.", "links to the glossary, not 0"),
        ("terms", {"metadata": {}}, "entries from this chapter, not 0"),
        ("B", "### Question 1.B\nWhy? [5]", "must read"),
        ("B", "### Question 1.B (6 marks)\nHow? [2]\n\nWhy? [3]", "[2, 3], do not add up to 6"),
    ],
)
def test_finds_a_fault_in_the_source(cells, cell, change, fault):
    cells[cell].update({"source": change} if isinstance(change, str) else change)
    (found,) = rules.source_faults(NAME, notebook(cells))
    assert fault in found


def test_finds_long_cells(cells):
    for number in range(1, 5):
        cells[f"solution {number}"].source += "\nsecret += 1" * 5
    (found,) = rules.source_faults(NAME, notebook(cells))
    assert "median open cell has 7" in found


def test_finds_empty_marking_notes(cells, tmp_path):
    (tmp_path / f"{NAME}.md").write_text("## Question 1.A\n\n## Question 1.B\nNo. [5]")
    (found,) = rules.source_faults(NAME, notebook(cells))
    assert "1.A needs marking notes" in found


def test_an_object_that_prints_well_may_end_a_cell(run):
    run["open"].outputs = [result("Price 14.2 (80% interval 14.0 to 14.4)")]
    assert rules.output_faults(NAME, notebook(run)) == []


@pytest.mark.parametrize(
    ("cell", "outputs", "fault"),
    [
        ("imports", [], "banner"),
        ("open", [], "only 40%"),
        ("open", [new_output("stream", name="stderr", text="Warning")], "warning"),
        ("open", [printed("[np.float64(1.0)]")], "raw repr"),
        ("open", [result("3")], "raw value"),
        ("open", [result("array([1, 2])")], "raw value"),
        ("open", [result("Text(0.5, 0, 'Age')")], "raw value"),
        ("open", [result("  a\n0 1", **{"text/html": "<div>\n<style scoped>"})], "raw value"),
        ("open", [new_output("display_data", {"image/png": ""})], "caption"),
        ("open", [new_output("display_data", {"text/markdown": "It fell by nan%."})], "nan"),
        ("plot", [figure("")], 'needs number="1.1"'),
        ("plot", [figure('id="figure-1-2"')], 'needs number="1.1"'),
        ("plot", [], "Figure 1.1, which does not exist"),
        (
            "plot",
            [figure(), html('<p class="book-table" id="table-1-1">')],
            "never refers to Table",
        ),
        ("solution 1", [figure()], "in a solution"),
    ],
)
def test_finds_a_fault_in_the_output(run, cell, outputs, fault):
    run[cell].outputs = outputs
    (found,) = rules.output_faults(NAME, notebook(run))
    assert fault in found


@pytest.mark.parametrize("prompt", [{}, {"code_prompt_show": "Code for Figure 1.2"}])
def test_hidden_code_must_name_its_own_figure(run, prompt):
    run["plot"].metadata["mystnb"] = prompt
    (found,) = rules.output_faults(NAME, notebook(run))
    assert "code_prompt_show" in found


@pytest.mark.parametrize(
    ("cell", "change", "fault"),
    [
        ("open", {"outputs": [printed("At age 800.")]}, "no output shows 'age 80'"),
        ("section", {"source": "## Section\nAt age\n65."}, "still says 'age 65'"),
        ("plot", {"outputs": [figure(alt="Rates at age 65")]}, "still says 'age 65'"),
    ],
)
def test_finds_a_page_that_ignores_its_settings(run, cell, change, fault):
    run["open"].outputs = [printed("At age 80.")]
    assert list(settings.faults_of_run(settings.with_other_settings(notebook(run)))) == []
    run[cell].update(change)
    (found,) = settings.faults_of_run(settings.with_other_settings(notebook(run)))
    assert fault in found


@pytest.mark.parametrize(("words", "fault"), [("age 65, age 80", "shows"), ("age 70", "drops")])
def test_finds_phrases_that_test_nothing(run, words, fault):
    assert list(settings.faults_of_run(notebook(run))) == []
    run["open"].outputs = [printed(words)]
    (found,) = settings.faults_of_run(notebook(run))
    assert found.endswith(fault)
