"""The script that `--run` starts, with a call of `launch` added. It unpacks the rest of the module beside itself."""

import importlib
import json
import os
import sys


def launch(request_text: str) -> None:
    request = json.loads(request_text)
    scratch_folder = os.path.dirname(os.path.abspath(__file__))
    for name, text in request["package"].items():
        path = os.path.join(scratch_folder, "xcsp_ls", name)
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "w", encoding="utf-8") as file:
            file.write(text)
    sys.dont_write_bytecode = True
    sys.path.insert(0, scratch_folder)
    os.environ["XCSP_LS"] = request["program"]
    entry = importlib.import_module(request["entry"])
    sys.path[:] = [folder for folder in sys.path if os.path.realpath(folder) != os.path.realpath(scratch_folder)]
    entry.main(request, scratch_folder)
