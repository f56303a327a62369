"""Instances and plans to and from files. A file's ending chooses its format."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from ..files import read_text, replacing
from ..mirplib.io.group1 import is_group1, read_group1
from ..mirplib.io.group2 import is_group2, read_group2
from ..mirplib.problem import MirplibInstance, MirplibPlan
from ..planning.advancing import Advance
from ..problem import Instance, Plan
from ..problem.errors import InputError, InputWarning, Location, nearest_name
from ..problem.instance import doubts_about
from ..problem.kinds import AnyInstance, AnyPlan, require_same_problem
from ..problem.plan import require_fit
from ..problem.schema import describe
from . import bundled
from .json_file import read_json, write_json
from .outputs import check_outputs

if TYPE_CHECKING:
    from .tables.account import Account
    from .tables.origins import Origins

Source = str | os.PathLike[str]
_FORMATS = {"mirp-instance/1": "an instance", "mirp-plan/1": "a plan", "mirplib-plan/1": "a MIRPLib plan"}
_WORKBOOKS = (".xlsx", ".xlsm")
_TSPLIB = (".tsp", ".atsp", ".vrp")
_ONLY_JSON = "a MIRPLib plan is kept as .json only; give a file with that ending"
_NOT_MIRPLIB = (
    "only a MIRPLib instance takes --periods, and this is neither a Group 1 folder, with its metadata.txt, "
    "nor a Group 2 .json file; give one of those, or leave the option out"
)
PLAN_ENDINGS = (".json", ".xlsx", ".csv", ".sol", "")


@overload
def read(source: Source, *, unrounded: bool = False, encoding: str | None = None, periods: None = None) -> Instance: ...
@overload
def read(source: Source, *, unrounded: bool = False, encoding: str | None = None, periods: int) -> MirplibInstance: ...
def read(
    source: Source, *, unrounded: bool = False, encoding: str | None = None, periods: int | None = None
) -> AnyInstance:
    """Read an instance from .json, .xlsx, .tsp, .vrp or a folder of CSV files, or a bundled one by its name.

    `unrounded` is for .tsp and .vrp distances. `encoding` is the code page of text that is not Unicode.
    `periods` is the horizon of a MIRPLib instance, which is a Group 1 folder or a Group 2 .json file.
    """
    path = instance_path(source)
    ending = path.suffix.lower()
    with blaming(path):
        if unrounded and ending not in _TSPLIB:
            raise InputError("only the distances of .tsp and .vrp files are rounded; leave the option out")
        if is_group1(path):
            return read_group1(path, periods, encoding)
        if ending == ".txt" and is_group1(path.parent):
            raise InputError("is one file of a MIRPLib Group 1 instance; give its folder")
        if periods is not None and ending != ".json":
            raise InputError(_NOT_MIRPLIB)
        if _holds_tables(path):
            from .tables import read_instance_tables

            instance, *_ = read_instance_tables(path, encoding)
        elif ending in (".csv", ".xls", ".ods"):
            raise InputError("an instance needs several tables: give their folder of CSV files, or save them as .xlsx")
        else:
            data = _fields(path, unrounded, encoding)
            if is_group2(data):
                return read_group2(path, data, periods)
            if periods is not None:
                raise InputError(_NOT_MIRPLIB)
            instance = Instance.from_dict(data if data.get("name") is not None else data | {"name": path.stem})
        for doubt in doubts_about(instance):
            warnings.warn(f"{path}: {doubt}", InputWarning, stacklevel=2)
    return instance


def places_in(source: Source, instance: Instance, encoding: str | None = None) -> Callable[[Location], str]:
    """A function that words a location such as ("ships", 1, "committed", 2) for whoever wrote `source`.

    That is the sheet and row in tables, which are read again for it, and otherwise the path in the JSON.
    """
    tables = _read_again(source, encoding)
    return lambda at: (tables and tables[0].place(at)) or describe(at, instance)


def rows_of_calls(source: Source, instance: Instance, encoding: str | None = None) -> dict[Location, str]:
    """Where each route and call of a plan was typed; empty if it is not a table."""
    path = plan_path(source)
    if path.suffix.lower() not in (*_WORKBOOKS, ".csv"):
        return {}
    from .tables import read_plan_table

    with blaming(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # The first reading gave them.
        return read_plan_table(path, instance, encoding, must_fit=False)[1]


def account_of(source: Source, encoding: str | None = None) -> Account | None:
    """What became of everything on an instance's sheets; None if it is not in tables."""
    tables = _read_again(source, encoding)
    return tables[1] if tables else None


def _read_again(source: Source, encoding: str | None) -> tuple[Origins, Account] | None:
    path = instance_path(source)
    if not _holds_tables(path) or is_group1(path):
        return None
    from .tables import read_instance_tables

    with blaming(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # The first reading gave them.
        return read_instance_tables(path, encoding)[1:]


def instance_path(source: Source) -> Path:
    return _locate(source, bundled.instance_paths())


def plan_path(source: Source) -> Path:
    return _locate(source, bundled.plan_paths())


def _holds_tables(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in _WORKBOOKS


def _fields(path: Path, unrounded: bool, encoding: str | None) -> dict[str, Any]:
    if path.suffix.lower() in _TSPLIB:
        from .tsplib import parse_tsplib

        return parse_tsplib(read_text(path, encoding), unrounded)
    data = read_json(path, encoding)
    return data if is_group2(data) else _with_format(data, "mirp-instance/1")


@overload
def read_plan(source: Source, instance: Instance, *, encoding: str | None = None) -> Plan: ...
@overload
def read_plan(source: Source, instance: MirplibInstance, *, encoding: str | None = None) -> MirplibPlan: ...
@overload
def read_plan(source: Source, instance: None = None, *, encoding: str | None = None) -> AnyPlan: ...
def read_plan(source: Source, instance: AnyInstance | None = None, *, encoding: str | None = None) -> AnyPlan:
    """Read a plan from .json, .xlsx, .csv or .sol, or a bundled instance's best known plan by its name.

    A .sol file needs its `instance`. So does a schedule with dates, or with names in another letter case.
    """
    return _read_plan(source, instance, encoding, must_fit=False)


def read_fitting_plan(source: Source, instance: AnyInstance, encoding: str | None) -> Any:
    """A plan that names nothing but what the instance has. In a table, whatever else it names is blamed on its cell."""
    plan = _read_plan(source, instance, encoding, must_fit=True)
    if isinstance(instance, Instance) and isinstance(plan, Plan):
        with blaming(source):
            require_fit(instance, plan)
    return plan


def _read_plan(source: Source, instance: AnyInstance | None, encoding: str | None, must_fit: bool) -> AnyPlan:
    path = plan_path(source)
    with blaming(path):
        if path.suffix.lower() not in (*_WORKBOOKS, ".csv", ".sol"):
            return _json_plan(read_json(path, encoding), instance)
        if isinstance(instance, MirplibInstance):
            raise InputError(_ONLY_JSON)
        if path.suffix.lower() == ".sol":
            from .sol_file import parse_sol

            return parse_sol(_required(instance), read_text(path, encoding))
        from .tables import read_plan_table

        return read_plan_table(path, instance, encoding, must_fit)[0]


def _json_plan(data: Any, instance: AnyInstance | None) -> AnyPlan:
    """The file says which problem it is for. If it does not, the error asks for the instance's format."""
    if is_group2(data):
        raise InputError("holds a MIRPLib instance, and a plan is needed here")
    found = data.get("format") if isinstance(data, dict) else None
    plan: AnyPlan
    if found == "mirplib-plan/1" or (found != "mirp-plan/1" and isinstance(instance, MirplibInstance)):
        plan = MirplibPlan.from_dict(_with_format(data, "mirplib-plan/1"))
    else:
        plan = Plan.from_dict(_with_format(data, "mirp-plan/1"))
    if instance is not None:
        require_same_problem(instance, plan)
    return plan


def write(
    content: Instance | Advance | AnyPlan,
    target: Source,
    instance: AnyInstance | None = None,
    *,
    like: Source | None = None,
) -> None:
    """Write an instance (.json, .xlsx, or a folder of CSV files) or a plan (.json, .xlsx, .csv, .sol).

    A plan needs its `instance` for all but .json. Each file is replaced whole or not at all. An `Advance` is written as
    its instance: as the workbook `like` moved on, if it came from that, with a warning for whatever is not kept.
    """
    if isinstance(content, Advance):
        return _write_advanced(content, Path(target), None if like is None else instance_path(like))
    if like is not None:
        raise TypeError("only an Advance is written like another workbook")
    if isinstance(content, MirplibInstance):
        raise InputError(f"{content.name} is a MIRPLib instance, whose rules no other format can hold; keep its files")
    if not isinstance(content, Instance | AnyPlan):
        raise TypeError(f"write needs an Instance or a Plan, not {type(content).__name__}")
    path = Path(target)
    ending = path.suffix.lower()
    with blaming(path):
        if ending == ".json" or (isinstance(content, AnyPlan) and not ending):
            write_json(path, content.to_dict())
        elif isinstance(content, MirplibPlan) or isinstance(instance, MirplibInstance):
            raise InputError(_ONLY_JSON)
        elif isinstance(content, Instance):
            require_instance_ending(path)
            from .tables import write_instance_tables

            write_instance_tables(content, path)
        elif require_plan_ending(path, instance) == ".sol":
            from .sol_file import write_sol

            write_sol(_required(instance), content, path)
        else:
            from .tables import write_plan_table

            write_plan_table(_required(instance), content, path)


def _write_advanced(advanced: Advance, target: Path, like: Path | None) -> None:
    if not (like and like.suffix.lower() in _WORKBOOKS and target.suffix.lower() == ".xlsx"):
        return write(advanced.instance, target)
    from .tables.moving_on import write_moved_on

    with blaming(target):
        for lost in write_moved_on(like, target, advanced.instance, advanced.time):
            warnings.warn(f"{target} does not keep {lost}.", InputWarning, stacklevel=3)


def copy_bundled_workbook(source: Source, target: Path) -> bool:
    """As it was typed, with its weekly figures and its notes. False if the two are not such a workbook and its copy."""
    bundle = bundled.instance_paths()
    path = _locate(source, bundle)
    if path not in bundle.values() or not path.suffix == target.suffix.lower() == ".xlsx":
        return False
    with replacing(target) as scratch:
        scratch.write_bytes(path.read_bytes())
    return True


def is_folder_of_tables(target: Path) -> bool:
    """Whether an instance is written there as a folder."""
    return target.is_dir() or not target.suffix


def require_instance_ending(path: Path) -> None:
    if path.suffix.lower() not in (".json", ".xlsx") and not is_folder_of_tables(path):
        raise InputError("an instance is written as .json, .xlsx or a folder of CSV files; change the ending", path)


def check_outputs_with_instance(
    target: Path | None, files: Sequence[Path | None], inputs: Sequence[Path | None]
) -> None:
    """For an instance that is written to `target`, and other `files`."""
    if target:
        require_instance_ending(target)
    if target and is_folder_of_tables(target):
        check_outputs(files, inputs, folders=[target])
    else:
        check_outputs([target, *files], inputs)


def require_plan_ending(path: Path, instance: AnyInstance | None) -> str:
    ending = path.suffix.lower()
    if isinstance(instance, MirplibInstance) and ending not in (".json", ""):
        raise InputError(_ONLY_JSON, path)
    if ending not in PLAN_ENDINGS:
        raise InputError("a plan is written as .json, .xlsx, .csv or .sol; change the ending", path)
    if ending == ".sol" and isinstance(instance, Instance) and not instance.is_delivery:
        raise InputError("a .sol file has no times, so it is for delivery problems only; write .json or .xlsx", path)
    return ending


def _required(instance: Instance | None) -> Instance:
    if instance is None:
        raise InputError("a plan in this format needs its instance; pass it as `instance`")
    return instance


@contextmanager
def blaming(path: Source) -> Iterator[None]:
    """Name the file in any InputError that does not name one yet."""
    try:
        yield
    except InputError as error:
        raise type(error)(error.problems, error.file or path) from None


def _locate(source: Source, bundle: dict[str, Path]) -> Path:
    name = os.fspath(source)
    path = Path(name)
    try:
        # A folder of the same name, such as a study's results, does not hide a bundled instance.
        if name in bundle and not (path.is_file() or (path / "ports.csv").exists()):
            return bundle[name]
        if name and path.exists():
            return path
        beside = [str(file) for file in path.parent.glob("*.*")]
    except (OSError, ValueError):
        beside = []
    close = nearest_name(name, [*bundle, *beside])
    hint = f"did you mean {close!r}?" if close else "`mirp list` shows the bundled names"
    raise InputError(f"no such file or bundled name; {hint}", name)


def _with_format(data: Any, expected: str) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError(f'must hold one JSON object, with "format": "{expected}"')
    found = data.get("format")
    if found is None:
        raise InputError(f'format: is required; add "format": "{expected}"')
    if found == expected:
        return {key: value for key, value in data.items() if key != "$schema"}
    if isinstance(found, str) and found in _FORMATS:
        raise InputError(f"holds {_FORMATS[found]}, and {_FORMATS[expected]} is needed here")
    raise InputError(f"format: this release reads {expected!r}, not {found!r}; correct it, or upgrade mirp")
