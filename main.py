"""The command line, and the small Python API that mirrors it."""

import argparse
import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from standfast import resources
from standfast.optimization import catalogue as optimization
from standfast.reliability import catalogue as reliability
from standfast.reliability.errors import StandfastError, within
from standfast.reliability.progress import Cancelled, Progress, cancel_on_interrupt, silent
from standfast.reliability.project.files import load_project, save_project
from standfast.reliability.project.model import Project
from standfast.reliability.studies.declaration import Catalogue
from standfast.reliability.studies.result import Result

__all__ = ["StandfastError", "load_project", "main", "run_study", "save_project"]

CATALOGUE = Catalogue([*reliability.STUDIES, *optimization.STUDIES])

_USAGE = """\
standfast [FILE]                            open the window
       standfast run FILE [--study NAME] [--json]  run the studies
       standfast report FILE -o OUT.pdf            write a report
       standfast examples [FOLDER]                 list the examples, or copy them out"""


def run_study(project: Project, name: str) -> dict[str, Any]:
    """Run one of a project's studies, and return its ``values``, ``tables`` and ``notes``.

    The result is what ``standfast run --json`` prints for that study. Raises `StandfastError`
    if the study's inputs are refused.

    >>> project = load_project(resources.FOLDER / "examples" / "pipeline.rbd.json")
    >>> round(run_study(project, "Best for each budget")["tables"]["designs"][0]["success"], 5)
    0.99138
    """
    return CATALOGUE.run(project, name).to_json()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status: 0, or 2 for input that is refused."""
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    parsers = _parsers()
    options = parsers[words.pop(0) if words and words[0] in _COMMANDS else ""].parse_args(words)
    try:
        options.command(options)
        sys.stdout.flush()
    except StandfastError as error:
        message = "".join(c if c.isprintable() or c in "\n\u200c" else ascii(c)[1:-1] for c in str(error))
        print(f"standfast: {message}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parsers() -> dict[str, argparse.ArgumentParser]:
    from importlib.metadata import version

    parsers = {"": argparse.ArgumentParser("standfast", _USAGE, allow_abbrev=False)}
    parsers[""].add_argument("file", nargs="?", type=Path, metavar="FILE", help="a project to open")
    parsers[""].add_argument("--version", action="version", version=f"standfast {version('standfast')}")
    parsers[""].set_defaults(command=_window)
    for name, command in _COMMANDS.items():
        parsers[name] = argparse.ArgumentParser(f"standfast {name}", description=command.__doc__, allow_abbrev=False)
        parsers[name].set_defaults(command=command)
    for name in ("run", "report"):
        parsers[name].add_argument("file", type=Path, metavar="FILE", help="the project")
    parsers["run"].add_argument("--study", action="append", metavar="NAME", help="only this study; may be repeated")
    parsers["run"].add_argument("--json", action="store_true", help="print JSON instead of tables")
    parsers["report"].add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="the PDF to write")
    parsers["examples"].add_argument("folder", nargs="?", type=Path, metavar="FOLDER", help="copy them here")
    return parsers


def _load(path: Path) -> Project:
    project = load_project(path)
    with within(str(path)):
        CATALOGUE.check(project)
    return project


@contextmanager
def _progress() -> Iterator[Progress]:
    if sys.stderr.isatty():
        from standfast.reliability.studies.terminal import terminal_progress

        with terminal_progress() as progress:
            yield progress
    else:
        yield silent


def _run(options: argparse.Namespace) -> None:
    """Run a project's studies."""
    project = _load(options.file)
    results = {}
    with within(str(options.file)), _progress() as shown, cancel_on_interrupt(shown) as progress:
        for name in options.study or project.studies:
            with suppress(Cancelled):
                results[name] = CATALOGUE.run(project, name, progress)
            if progress.interrupted:
                break
    if results or not progress.interrupted:
        _print(results, options.json)
    if progress.interrupted:
        raise KeyboardInterrupt


def _print(results: Mapping[str, Result], as_json: bool) -> None:
    if as_json:
        print(json.dumps({name: result.to_json() for name, result in results.items()}, allow_nan=False))
        return
    from standfast.reliability.studies.terminal import print_result

    for name, result in results.items():
        print_result(name, result)
    if not results:
        print("The project has no studies.")


def _report(options: argparse.Namespace) -> None:
    """Write a PDF report of a project and all its studies. No display is needed."""
    project = _load(options.file)
    from standfast.gui.launch import report_without_window

    with _progress() as progress:
        report_without_window(project, CATALOGUE, options.file, options.output, progress)


def _examples(options: argparse.Namespace) -> None:
    """List the example projects, or copy them into a folder."""
    for example in resources.EXAMPLES:
        if options.folder is None:
            print(f"{example.name:28} {load_project(example).title}")
        elif (copy := options.folder / example.name).exists():
            print(f"{copy} exists already and is left as it is")
        else:
            try:
                options.folder.mkdir(parents=True, exist_ok=True)
                print(shutil.copyfile(example, copy))
            except OSError as error:
                raise StandfastError(f"cannot be written: {error.strerror}", str(copy)) from None


def _window(options: argparse.Namespace) -> None:
    from standfast.gui.launch import open_window

    open_window(CATALOGUE, options.file)


_COMMANDS: dict[str, Callable[[argparse.Namespace], None]] = {"run": _run, "report": _report, "examples": _examples}

if __name__ == "__main__":
    sys.exit(main())
