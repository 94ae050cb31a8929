"""Runs clang-tidy on the given folders, from the project's root.

Most of clang-tidy's time goes into library headers, so the files that one target takes from one
folder are checked together, as a single translation unit.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path.cwd().resolve()
BUILD = ROOT / "build"
C_FLAGS = ("-std=c99", f"-I{ROOT}/capi/include")


@dataclass(frozen=True)
class Unit:
    name: str
    flags: tuple[str, ...]
    sources: tuple[Path, ...]


def stands_alone(source: Path) -> bool:
    """Highway's dispatch includes its source file again, and a program has one main."""
    text = source.read_text()
    return any(mark in text for mark in ("foreach_target.h", "int main(", "LLVMFuzzerTestOneInput"))


def flags_of(command: str) -> tuple[str, ...]:
    words = shlex.split(command)
    kept = [word for word in words if word.startswith(("-D", "-I", "-std=", "-fopenmp-simd"))]
    return (*kept, *(f"-isystem{words[i + 1]}" for i, w in enumerate(words) if w == "-isystem"))


def compiled_sources() -> dict[Path, tuple[str, ...]]:
    flags: dict[Path, tuple[str, ...]] = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        source = Path(entry["file"]).resolve()
        merged = "Unity" in source.parts and source.is_relative_to(BUILD)
        lines = source.read_text().splitlines() if merged else []
        parts = [Path(line.split('"')[1]).resolve() for line in lines if "#include" in line]
        for part in parts or [source]:
            flags.setdefault(part, flags_of(entry["command"]))
    return flags


def units_in(folders: list[Path]) -> list[Unit]:
    """A source that the build leaves out, such as a fuzzer, gets the flags of all the others."""
    compiled = compiled_sources()
    shared = {flag for flags in compiled.values() for flag in flags if flag.startswith("-i")}
    fallback = ("-std=c++20", f"-I{ROOT}", f"-I{ROOT}/modules", C_FLAGS[1], *sorted(shared))
    c_flags = (*C_FLAGS, *sorted(shared))
    groups: dict[tuple[Path, tuple[str, ...]], list[Path]] = defaultdict(list)
    found = {path for folder in folders for path in folder.rglob("*.c*")}
    for source in sorted(path for path in found if path.suffix in (".c", ".cpp")):
        if not source.relative_to(ROOT).parts[0].startswith("build"):
            flags = compiled.get(source, c_flags if source.suffix == ".c" else fallback)
            groups[source if stands_alone(source) else source.parent, flags].append(source)
    units = [
        Unit(str(place.relative_to(ROOT)), flags, tuple(sources))
        for (place, flags), sources in groups.items()
    ]
    return sorted(units, key=lambda unit: -sum(path.stat().st_size for path in unit.sources))


def passes(unit: Unit) -> bool:
    start = time.monotonic()
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as merged:
        merged.writelines(f'#include "{source}"  // NOLINT\n' for source in unit.sources)
        merged.flush()
        source = merged.name if len(unit.sources) > 1 else str(unit.sources[0])
        options = ["--quiet", f"--config-file={ROOT}/.clang-tidy"]
        command = ["clang-tidy", *options, source, "--", *unit.flags]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
    findings = run.stdout + run.stderr if run.returncode else ""
    print(f"{findings}{unit.name}: {time.monotonic() - start:.0f} s", flush=True)
    return run.returncode == 0


def main() -> int:
    units = units_in([Path(folder).resolve() for folder in sys.argv[1:]])
    jobs = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", len(os.sched_getaffinity(0))))
    with ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(passes, units)).count(False) > 0


if __name__ == "__main__":
    sys.exit(main())
