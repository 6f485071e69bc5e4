"""each_compiler.py [COMPILER[:libc++]...] -- [PYTEST FLAG...]

Runs the tests that compile a user's code under each compiler: those named, or all on the PATH.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parent
FILES = ["test_explore_programs.py", "test_own_build.py", "test_litmus.py", "test_plain_code.py",
         "test_projects.py", "test_grade.py"]


def variables(choice):
    compiler, _, library = choice.partition(":")
    folder, slash, name = compiler.rpartition("/")
    cxx = folder + slash + name.replace("clang", "clang++").replace("gcc", "g++")
    return {"CC": compiler, "CXX": cxx + (f" -stdlib={library}" if library else "")}


def can_link(choice):
    command = [*variables(choice)["CXX"].split(), "-x", "c++", "-", "-o", os.devnull]
    return shutil.which(command[0]) and subprocess.run(
        command, input=b"#include <iostream>\nint main() { std::cout << 1; }",
        capture_output=True).returncode == 0


def installed():
    paths = (path for folder in os.get_exec_path() if os.path.isdir(folder)
             for path in sorted(Path(folder).iterdir(), reverse=True)
             if re.fullmatch(r"(gcc|clang)(-\d+)?", path.name))
    by_file = {}
    for path in paths:
        by_file.setdefault(path.resolve(), str(path))
    choices = [path + library for path in by_file.values()
               for library in (["", ":libc++"] if "clang" in Path(path).name else [""])]
    return list(filter(can_link, choices))


def main(words):
    end = words.index("--")
    results = {}
    for choice in words[:end] or installed():
        print(f"== {choice}", flush=True)
        results[choice] = can_link(choice) and subprocess.call(
            [sys.executable, "-m", "pytest", "-q", "-n", str(os.cpu_count()), "--dist", "loadfile",
             *(TESTS / name for name in FILES), *words[end + 1:]],
            env={**os.environ, **variables(choice)}) == 0
    for choice, passed in results.items():
        print(f"{choice}: {'passed' if passed else 'FAILED'}")
    return 0 if results and all(results.values()) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
