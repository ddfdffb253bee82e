"""Working on from a solution, with pycsp3 models."""

import sys

import pytest
from client import Refusal, Server
from conftest import PROGRAM, PROJECT
from test_module import run

WARD = (PROJECT / "fixtures/ward.py").read_text()
LAST = str(PROJECT / "fixtures/ward-last.csv")


def test_the_module_saves_starts_stays_near_and_verifies(folder):
    body = f"""
assert xcsp_ls.verify({LAST!r})
sick = xcsp_ls.solve(near={LAST!r}, pins={{x[0][0]: OFF}}, save="next.csv")
assert sick == OPTIMUM and [(change.from_, change.to) for change in sick.changes] == [(DAY, OFF), (OFF, DAY)]
assert xcsp_ls.solve(start="next.csv").values == sick.values == xcsp_ls.solve(start=sick).values
assert xcsp_ls.solve(near={{"x": x.values}}).changes == []
assert xcsp_ls.solve(near={{x[2][2]: NIGHT}}).changes == [] and x[2][2].value == NIGHT
wrong = xcsp_ls.verify({{"x": [[DAY] * 7] * 6}})
assert not wrong and "it has 7, at most 4" in str(wrong)
five = xcsp_ls.solve(sols=5, diverse=True).solutions
assert n_solutions() == 5 and min(sum(a[k] != b[k] for k in a) for a, b in combinations(five, 2)) >= 14
"""
    run(folder, body, head="import xcsp_ls\n" + WARD)


def test_the_module_needs_only_pythons_own_library(folder):
    folder.python("-S", "-c", "import xcsp_ls")


def test_no_output_goes_over_a_file_that_the_model_has_read(folder):
    folder.write("from pycsp3 import *\nx = Var(dom=range(data))\nsatisfy(x > 0)\n")
    folder.write('{"n": 3}', "data.json")
    for words in ("solve", "--save"), ("solve", "--html"), ("explain", "--core"):
        done = folder.run(*words, "data.json", "--", "-data=data.json")
        assert done.returncode == 2 and "never written over" in done.stderr
    assert (folder.path / "data.json").read_text() == '{"n": 3}'


def test_a_wished_list_stays_one_when_it_grows(folder, server):
    model = server.open(folder.path / "model.py", WARD)
    model.run("xcsp.solve", arguments=["-variant=requests"])
    assert model.command("xcsp.wish", what="requests")["penalty"] == 1
    model.change(WARD.replace("(5, 2)]", "(5, 2), (5, 3)]"))
    assert model.run("xcsp.solve")["penalty"] == 1


def test_loads_are_drawn_through_a_table_of_weights(folder):
    folder.write("from pycsp3 import *\nr = VarArray(size=[2, 2], dom=range(4))\nw = cp_array([0, 5, 6, 7])\n"
                 "satisfy(AllDifferent(r), [Sum(w[r[v][k]] for k in range(2)) <= 11 for v in range(2)])\n")  # fmt: skip
    assert "11 of 11" in folder.run("solve", "--show").stdout


def test_each_value_of_a_tagged_list_is_a_wish(folder):
    folder.write(WARD)
    assert folder.json("solve", "--", "-variant=requests")["status"] == "unsat"
    for what in "requests=5", "27=5":
        result = folder.json("solve", "--soft", what, "--", "-variant=requests")
        (broken,) = result["violated"]
        assert (result["status"], result["penalty"]) == ("optimal", 5)
        assert (broken["line"], broken["origin"]["bindings"]["d"]) == (27, 5)


def test_a_wish_leaves_pycsp3s_own_variables_their_meaning(folder):
    folder.write("from pycsp3 import *\nx = VarArray(size=3, dom={0, 1})\nsatisfy(Sum(x) == 3)\n"
                 "satisfy([Maximum(x) + x[i] == 1 for i in range(3)])\n")  # fmt: skip
    assert folder.json("solve", "--soft", "4")["penalty"] == 3


def test_the_objective_is_broken_down_on_the_lines_of_its_terms(folder):
    folder.write(WARD)
    result = folder.json("solve", "--", "-variant=cost")
    assert [(term["place"]["line"], term["value"]) for term in result["objective_terms"]] == [(32, 486), (33, 0)]


def test_a_list_of_objectives_is_optimised_in_turn_or_as_a_front(folder):
    run(
        folder,
        """
        import warnings
        warnings.simplefilter("error")
        h = VarArray(size=3, dom=range(9))
        satisfy(Sum(h) >= 12)
        cost, longest = (minimize, h * [10, 12, 15]), (minimize, Maximum(h))
        assert xcsp_ls.solve(objectives=[cost, longest]).objectives == [128, 8]
        assert xcsp_ls.solve(objectives=[longest, cost]).objectives == [4, 148] and list(values(h)) == [4, 4, 4]
        result = xcsp_ls.solve(objectives=[cost, longest], combination="pareto")
        assert [point.objectives for point in result.front] == [[128, 8], [130, 7], [132, 6], [140, 5], [148, 4]]
        assert result.front_complete
        assert xcsp_ls.solve(objectives=[(maximize, Count(h, value=0)), longest]).objectives == [1, 6]
        maximize(h[0])
        assert xcsp_ls.solve().objective == 8
    """,
    )


def test_a_second_objective_gets_a_warning_on_its_line(folder):
    folder.write("from pycsp3 import *\nx = VarArray(size=2, dom=range(3))\nminimize(x[0])\nmaximize(x[1])\n")
    (warning,) = [found for found in folder.json("check")["diagnostics"] if found["code"] == "python-warning"]
    assert warning["line"] == 4 and "replaces the one before it" in warning["message"]


def test_lanes_are_named_by_their_loop_variables(folder):
    folder.write("from pycsp3 import *\ns = VarArray(size=[2, 2], dom=range(9))\n"
                 "satisfy(NoOverlap(origins=s[m], lengths=[2, 3]) for m in range(2))\n")  # fmt: skip
    assert "noOverlap for m = 1, line 3" in folder.run("solve", "--show").stdout


def test_results_come_back_without_a_run_while_the_inputs_stand(folder, tmp_path_factory):
    text = WARD + 'open("runs.txt", "a").write("ran")\nopen("data.txt").read()\n'
    folder.write(text)
    folder.write("1", "data.txt")
    state = tmp_path_factory.mktemp("state")

    def restart():
        server = Server(PROGRAM, {"python": sys.executable}, state)
        model = server.open(folder.path / "model.py", text)
        return server, model

    server, model = restart()
    model.run("xcsp.solve")
    pinned = model.command("xcsp.pin", variable="x[0][0]", value=2)["values"]
    server.close()

    server, model = restart()
    model.diagnostics(lambda all: any(" pinned" in found["message"] for found in all or []))
    assert model.command("xcsp.exportSolution", name="json")["text"].count(",") == len(pinned) - 1
    model.command("xcsp.pin", variable="x[0][1]", value=1)
    model.command("xcsp.unpin", variable="x[0][1]")
    assert (folder.path / "runs.txt").read_text() == "ran"
    server.close()

    folder.write("2", "data.txt")
    server, model = restart()
    model.diagnostics(lambda all: all is not None)
    with pytest.raises(Refusal, match="not been run"):
        model.command("xcsp.exportSolution")
    assert model.run("xcsp.solve")["values"]["x[0][0]"] == 2
    server.close()
