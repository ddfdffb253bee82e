"""Writes the types of the editors and of the Python module from the schema of the program that it is given.

With `--check` it writes nothing, and fails if one of them is stale. It needs the tools that `.ci/run` installs.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
NOTICE = "Generated from the Rust types by .ci/generate_types.py. Do not edit."
PYTHON_RESULTS = ("solve", "count", "explain", "analyze", "check", "verify")


def output_of(*command: str | Path, given: object = None) -> str:
    return subprocess.run(command, input=json.dumps(given), stdout=subprocess.PIPE, text=True, check=True).stdout


def simplified(schema: Any, dropped: set[str]) -> Any:
    """In the older forms that the generators know, and without the keywords `dropped` and the ranges of numbers."""
    if isinstance(schema, list):
        return [simplified(part, dropped) for part in schema]
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        reference = {"$ref": schema.pop("$ref")}
        return {"allOf": [reference, schema]} if "properties" in schema else reference
    if "prefixItems" in schema:
        schema["items"] = schema.pop("prefixItems")
    ranges = {"format", "minimum", "maximum"} if isinstance(schema.get("format"), str) else set()
    return {key: simplified(part, dropped) for key, part in schema.items() if key not in dropped | ranges}


def typescript(program: str) -> str:
    types = simplified(json.loads(output_of(program, "schema", "--editors"))["$defs"], set())
    schema = {"title": "AnyType", "anyOf": [{"$ref": f"#/$defs/{name}"} for name in types], "$defs": types}
    flags = ("--no-additionalProperties", f"--bannerComment=// {NOTICE}")
    return output_of(PROJECT / "editors/node_modules/.bin/json2ts", *flags, given=schema)


def python(program: str) -> str:
    definitions = simplified(json.loads(output_of(program, "schema"))["$defs"], {"minItems", "maxItems"})
    types = {name: schema for name, schema in definitions.items() if not name.islower()}
    for command in PYTHON_RESULTS:
        # The module raises an error in place of a rejection, so a result has the keys of the first alternative.
        result = definitions[command]
        result["required"] += result.pop("anyOf")[0]["required"]
        if "diagnostics" not in result["required"]:
            del result["properties"]["diagnostics"]
        types[f"{command.title()}Keys"] = result
    flags = """--input-file-type=jsonschema --output-model-type=pydantic_v2.BaseModel --base-class=._record.Record
        --target-python-version=3.10 --skip-root-model --collapse-root-models --enum-field-as-literal=all
        --use-schema-description --use-field-description --use-single-line-docstring
        --formatters=builtin --use-double-quotes"""
    generator = Path(sys.executable).with_name("datamodel-codegen")
    text = output_of(generator, *flags.split(), f"--custom-file-header=# {NOTICE}", given={"$defs": types})
    # The module has no pydantic. `Record` itself reads `from_` as the key `from`.
    return re.sub(r' = Field\(\.\.\., alias="\w+"\)|from pydantic import Field\n\n', "", text)


def main() -> None:
    program = sys.argv[1]
    for name, text in {"editors/types.ts": typescript(program), "python/xcsp_ls/_keys.py": python(program)}.items():
        if "--check" not in sys.argv:
            (PROJECT / name).write_text(text)
        elif (PROJECT / name).read_text() != text:
            sys.exit(f"{name} is stale: run .ci/generate_types.py as CONTRIBUTING.md says, and commit it")


if __name__ == "__main__":
    main()
