"""Checks for a run folder that has no checksums: wherever two of its files state one fact, they must agree."""

import hashlib
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from montecarlo.estimates import reliability_index
from pipesoil.folders.damage import DamagedFile, damaged, unreadable
from pipesoil.folders.layout import RESULT
from studies.inputs.study import Study
from studies.inputs.text_files import unicode_text
from studies.inputs.toml_text import Key, join_key, leaves, parse_toml

_COPY = re.compile(r"inputs/([0-9a-f]{8})/[^/]+")
"""The path of a copied file. For a table or a mesh, the folder's name is the start of its SHA-256."""


def check_copies(study_file: Path) -> None:
    """Raises DamagedFile unless the study can be parsed, and its tables and meshes fit the names of their folders."""
    path = study_file
    try:
        entries = leaves(parse_toml(unicode_text(path.read_bytes())))
        copies = {(key[-1], name) for key, name in entries if key[-1] in ("file", "table", "study")}
        for key, name in sorted(copies, key=str):
            if copy := _COPY.fullmatch(str(name)):
                path = study_file.parent / name
                if key == "study":
                    check_copies(path)
                elif not hashlib.sha256(path.read_bytes()).hexdigest().startswith(copy[1]):
                    raise damaged(path)
    except DamagedFile:
        raise
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None


def check_study(study: Study, recorded: Any, study_file: Path) -> None:
    """Raises DamagedFile unless the study is the one that result.json has `recorded` as its inputs."""
    written = parse_toml(study.to_toml())
    sections = {key: value for key, _, value in study.keyed_values() if isinstance(value, Study)}

    def compare(then: Any, now: Any, text: Any, key: Key) -> None:
        """One entry: as it was recorded, as it is read now, and as the study file has it."""
        if isinstance(text, str) and join_key(key) in sections:
            check_study(sections[join_key(key)], then, study_file.parent / text)
        elif _all_bands_of_a_table(text, then, now):
            compare(then[0]["law"], now[0]["law"], text[0] if isinstance(text, list) else text, key)
        elif isinstance(then, dict) and isinstance(now, dict):
            stated = text if isinstance(text, dict) else {}
            if _is_from_table(then) and _is_from_table(now):
                then, now = (_not_read_from_table(law, "distribution" in stated) for law in (then, now))
            # A key that a later release has added is not recorded, and cannot be in the study file either.
            for name in (name for name in now if name in then or name in stated):
                # A band's law is written in the band's own table.
                inner = stated if name == "law" else stated.get(name)
                compare(then.get(name), now[name], inner, (*key, name))
        elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
            for index, row in enumerate(_rows_as_written(text, now)):
                compare(then[index], now[index], row, (*key, index))
        elif not _same(then, now):
            raise damaged(study_file, f"{join_key(key)} is not what {RESULT} records, so one of the two was changed")

    compare(recorded, study.model_dump(mode="json"), written, ())


def _all_bands_of_a_table(text: Any, then: Any, now: Any) -> bool:
    """Whether a table is named with no pressure. Another release may find other bands in it."""
    entry = text[0] if isinstance(text, list) and len(text) == 1 else text
    is_listed = isinstance(then, list) and isinstance(now, list) and bool(then)
    return is_listed and isinstance(entry, dict) and "table" in entry and "pressure" not in entry


def _rows_as_written(text: Any, rows: list[Any]) -> list[Any]:
    """What the study file has for each row of a list. A list of one may be written without its brackets."""
    if not isinstance(text, list) or len(text) != len(rows):
        return [text] * len(rows)
    if any(isinstance(row, dict) and "law" in row for row in rows):
        # Bands are sorted as they are read, so only what all of them state is known of each.
        family_stated = all(isinstance(band, dict) and "distribution" in band for band in text)
        return text if family_stated else [None] * len(rows)
    return text


def _same(then: Any, now: Any) -> bool:
    """Converting a unit may round otherwise on another machine."""
    both_floats = isinstance(then, float) and isinstance(now, float)
    return math.isclose(then, now, rel_tol=1e-12) if both_floats else bool(then == now)


def without_readings(inputs: Any) -> Any:
    """A study's inputs, less what was read from tables: another release may read the same table differently."""
    if isinstance(inputs, list):
        return [without_readings(entry) for entry in inputs]
    if not isinstance(inputs, dict):
        return inputs
    if _is_from_table(inputs):
        return _not_read_from_table(inputs, family_stated=False)
    return {name: without_readings(entry) for name, entry in inputs.items()}


def _is_from_table(entry: dict[str, Any]) -> bool:
    return "distribution" in entry and isinstance(entry.get("table"), str)


def _not_read_from_table(law: dict[str, Any], family_stated: bool) -> dict[str, Any]:
    """The table's checksum, and what the study itself says of the law."""
    checksums = re.findall(r"SHA-256 ([0-9a-f]{16})", law["table"])
    stated = ("min", "max", "distribution") if family_stated else ("min", "max")
    return {"table": checksums[-1] if checksums else law["table"]} | {name: law.get(name) for name in stated}


def check_result(result: dict[str, Any], path: Path) -> None:
    """Raises DamagedFile if result.json contradicts itself."""
    inputs = result["inputs"]
    target = inputs.get("reliability", {}).get("target")
    repeated = {"kind": inputs.get("kind"), "title": inputs.get("title"), "target": target}
    found = [name for name, value in repeated.items() if result.get(name, value) != value]
    if result["command"] in ("solve", "run") and "designs" in result:
        walls = [design["wall"] for design in result["designs"]]
        found += ["designs"] * (sorted(walls) != sorted(inputs["pipe"]["wall"]))
    found += [join_key(key) for key in _contradictions(result, target, ())]
    if found:
        raise damaged(path, f"was edited or damaged: its {found[0]} does not agree with the rest of it")


def _contradictions(entry: Any, target: float | None, key: Key) -> Iterator[Key]:
    """Each Q that does not fit its β, and each "meets" whose Q is above the target."""
    if isinstance(entry, list):
        for index, inner in enumerate(entry):
            yield from _contradictions(inner, target, (*key, index))
    if not isinstance(entry, dict):
        return
    target = entry.get("target", target)
    if failure := entry.get("failure"):
        q, beta = failure["probability"], failure["beta"]
        # Closer to 0 or 1, Q has too few digits to give β again.
        if 1e-300 < q < 0.999 and not math.isclose(beta or 0, reliability_index(q) or 0, abs_tol=1e-6):
            yield (*key, "failure")
        if entry.get("verdict") == "meets" and target and q > target:
            yield (*key, "verdict")
    for name, inner in entry.items():
        yield from _contradictions(inner, target, (*key, name))


def array_belongs(result: dict[str, Any], name: str, array: np.ndarray) -> bool:
    """Whether an array of samples.npz has the length, the walls or the means that result.json records."""
    designs = result.get("designs")
    if not designs:
        return True
    if name == "wall":
        return bool(array.tolist() == [design["wall"] for design in designs])
    if array.shape[:1] != (result["inputs"]["reliability"]["samples"],):
        return False
    if name in ("stress", "settlement"):
        means = [design[name]["mean"] for design in designs]
        return array.shape[1:] == (len(means),) and np.allclose(np.nanmean(array, axis=0), means, rtol=1e-6)
    return True
