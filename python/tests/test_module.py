"""`xcsp_ls`. pycsp3 keeps its model in globals and reads the command line, so each test is a script."""

import signal
import subprocess
import sys
from textwrap import dedent

import nbformat
from conftest import PROJECT
from nbclient import NotebookClient

HEAD = "from pycsp3 import *\nimport xcsp_ls\n"


def run(folder, body, head=HEAD):
    folder.write(head + dedent(body).lstrip("\n"))
    return folder.python("model.py")


def test_solving_sets_the_values_as_ace_does(folder):
    run(
        folder,
        """
        x = VarArray(size=[2, 2], dom=lambda i, j: range(4) if i <= j else None)
        colour = Var({"red", "blue"})
        satisfy(AllDifferent(x), x[0][0] > x[0][1], x[0][1] > x[1][1], colour != "red")
        minimize(Sum(x))
        result = xcsp_ls.solve()
        assert result and result == OPTIMUM and result != SAT and result in (SAT, OPTIMUM) and status() is OPTIMUM
        assert list(values(x)) == [2, 1, 0] and x.values == [[2, 1], [None, 0]] and value(colour) == "blue"
        assert bound() == result.objective == 3 and result.values["x[0][0]"] == 2 and result.stats.seconds >= 0
        assert 'cost="3"' in str(solution()) and str(result).startswith("Optimal at 3")

        satisfy(x[1][1] > 0)
        assert xcsp_ls.solve().objective == 6 and x[0][0].value == 3
        assert xcsp_ls.solve(pins={x[0][0]: 2}) == UNSAT and x[0][0].value is None and solution() is None
    """,
    )
    assert folder.files() == ["model.py"]


def test_several_solutions_and_a_new_model(folder):
    run(
        folder,
        """
        x = VarArray(size=3, dom=range(3))
        satisfy(x[i] != x[j] for i, j in combinations(3, 2))
        assert xcsp_ls.solve(sols=ALL) == SAT and n_solutions() == 6 == int(xcsp_ls.count())
        assert {tuple(values(x, sol=number)) for number in range(6)} == set(permutations(range(3)))
        assert xcsp_ls.analyze().treewidth.upper == 2
        clear()
        y = VarArray(size=2, dom=range(2))
        satisfy(y[0] == 1)
        found = xcsp_ls.check(structure=False)
        assert [(one.code, one.origin.line) for one in found.diagnostics] == [("unused-variable", 9)], found
        assert "9 | y = VarArray" in str(found)
    """,
    )


def test_a_conflict_has_origins_and_pycsp3s_own_constraints(folder):
    printed = run(
        folder,
        """
        x = VarArray(size=3, dom=range(6))
        satisfy(x[0] != 4, [x[d] + 3 <= x[d + 1] for d in range(2)])
        result = xcsp_ls.explain()
        assert not result and result == UNSAT and result.minimal
        origins = [place.origin for place in result.conflict]
        assert [(own.file, own.line, own.bindings) for own in origins] == [(__file__, 4, {"d": d}) for d in (0, 1)]
        assert [id(own) for own in result.constraints] == [id(own) for own in list(posted())[1:]]
        assert (3, 5, 6) in [(fix.origin.line, fix.old, fix.new) for fix in result.fixes]
        print(result)
    """,
        head="import xcsp_ls\nfrom pycsp3 import *\n",
    )
    assert "line 4: x[d] + 3 <= x[d + 1]" in printed and "for d = 1: x[1] + 3 ≤ x[2]" in printed


def test_a_late_import_still_explains(folder):
    printed = run(
        folder,
        """
        x = Var(range(3))
        satisfy(x > 5)
        import xcsp_ls
        print(xcsp_ls.explain())
    """,
        head="from pycsp3 import *\n",
    )
    assert "of the generated XCSP3: x > 5" in printed


def test_paths_and_errors(folder):
    folder.write(
        '<instance format="XCSP3" type="CSP"><variables/><constraints>\n'
        "<intension> eq(y,1) </intension></constraints></instance>",
        "bad.xml",
    )
    folder.write("from pycsp3 import *\nx = Var(range(data))\nsatisfy(x > 0)\n", "other.py")
    run(
        folder,
        f"""
        import pathlib, sys
        assert xcsp_ls.solve(pathlib.Path({str(PROJECT)!r}, "fixtures/knapsack.xml")).objective == 21
        assert xcsp_ls.count("other.py", run=["-data=4"]).count == "3"
        assert ("undeclared", 2) in [(found.code, found.line) for found in xcsp_ls.check("bad.xml").diagnostics]

        def failure(*arguments, **keywords):
            try:
                xcsp_ls.solve(*arguments, **keywords)
            except xcsp_ls.XcspError as error:
                return error

        assert "undeclared" in [found.code for found in failure("bad.xml").diagnostics]
        assert "bad.xml:2" in str(failure("bad.xml"))
        [found] = failure("other.py", run=True).diagnostics
        assert (found.code, found.line) == ("python-error", 2)
        assert "run=True" in str(failure("other.py")) and "absent.xml" in str(failure("absent.xml"))
        assert "no current model" in str(failure()) and "pycsp3" not in sys.modules
    """,
        head="import xcsp_ls\n",
    )


def test_an_interrupt_keeps_the_best_so_far(folder):
    folder.write(
        HEAD
        + dedent("""
        import signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job starts with it ignored.
        x = VarArray(size=30, dom=range(900))
        satisfy(Increasing(x, strict=True), x[0] == 0, AllDifferent(x[k] - x[k // 2] for k in range(1, 30)))
        satisfy(x[i] * x[j] % 7 != 3 for i, j in combinations(30, 2))
        minimize(Sum(x[i] * x[-i] % 101 for i in range(30)) + Sum(x))
        quick = 1
        while not xcsp_ls.solve(time_limit=quick, threads=1):
            quick *= 2
        threading.Timer(2 * quick + 1, lambda: print("searching", flush=True)).start()
        result = xcsp_ls.solve(threads=1)
        print(result.status, len(set(values(x))))
    """)
    )
    process = subprocess.Popen([sys.executable, "-B", "model.py"], cwd=folder.path, stdout=subprocess.PIPE, text=True)
    assert process.stdout.readline() == "searching\n"
    process.send_signal(signal.SIGINT)
    assert process.communicate()[0] == "sat 30\n"


def test_a_notebook(folder, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(folder.path / "ipython"))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(folder.path / "jupyter"))
    cells = [
        HEAD,
        "x = VarArray(size=[3, 3], dom=range(3))\nsatisfy(AllDifferent(x, matrix=True))",
        "xcsp_ls.solve()",
        "sorted(values(x[0]))",
        "# too much\nsatisfy(Sum(x[r]) >= r + 2 for r in range(3));",
        "xcsp_ls.explain()",
        "xcsp_ls.install()\nsolve() is UNSAT",
        "unpost()\n(solve(sols=ALL) is SAT, n_solutions())",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder.path}}).execute()
    solved, row, explained = (notebook.cells[number].outputs[-1].data for number in (2, 3, 5))
    assert solved["text/plain"].startswith("Satisfiable") and row["text/plain"] == "[0, 1, 2]"
    assert "line 2 of In[5], for r = 2" in explained["text/plain"]
    *told, refuted = notebook.cells[6].outputs
    assert refuted.data["text/plain"] == "True" and "In[5]:2: Sum(x[r]) >= r + 2" in "".join(own.text for own in told)
    assert notebook.cells[7].outputs[-1].data["text/plain"] == "(True, 12)"
    for page in (solved["text/html"], explained["text/html"]):
        assert page.startswith('<iframe sandbox="allow-scripts"') and "&quot;kind&quot;:&quot;grid&quot;" in page


def test_counts_and_lists_have_only_the_variables_that_matter(folder):
    run(
        folder,
        """
        x = VarArray(size=2, dom=range(3))
        satisfy(x[0] < x[1])
        satisfy(Sum(x) * Maximum(x) >= 0)
        unpost()
        assert int(xcsp_ls.count()) == 3
        spare = Var(range(5))
        result = xcsp_ls.solve(sols=ALL)
        assert (n_solutions(), result.solutions_complete, int(xcsp_ls.count())) == (3, True, 15)
        assert result in {SAT, OPTIMUM} and result not in {UNSAT}
        try:
            xcsp_ls.solve(options="-t=10s")
        except TypeError as error:
            assert "time_limit=10" in str(error)
        else:
            raise AssertionError
    """,
    )


def test_pycsp3_still_writes_its_file_after_a_check_or_when_asked(folder):
    model = HEAD + "x = Var(range(3))\nsatisfy(x > 0)\n"
    folder.write(model + "xcsp_ls.check()\n")
    folder.python("model.py")
    folder.write(model + "xcsp_ls.solve()\n")
    folder.python("model.py", "-output=asked.xml")
    assert folder.files() == ["asked.xml", "model.py", "model.xml"]
