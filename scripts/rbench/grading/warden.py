"""The two ends of a sandboxed command. It is a script, and imports nothing of ours.

    warden.py outside GRADER_PID BWRAP WORD...   starts bubblewrap, and ends as the command did
    warden.py inside MAX_TASKS COMMAND...        is process 1 in there, and starts the command

Bubblewrap exits with 128+n for a signal, as a program may too, so the true status goes from one
end to the other through a pipe.
"""

import ctypes
import os
import resource
import select
import signal
import sys

KEPT_VARIABLES = ("PATH", "LANG", "LANGUAGE", "CC", "CXX", "CFLAGS", "CXXFLAGS", "CPPFLAGS",
                  "LDFLAGS", "LDLIBS", "AR", "NM", "OBJCOPY", "PKG_CONFIG", "PKG_CONFIG_PATH",
                  "MALLOC", "SANITIZE", "WERROR")
NOBODY = 65534
CANNOT_START = 127

# From <linux/prctl.h>, <linux/securebits.h> and <linux/capability.h>.
PR_SET_PDEATHSIG, PR_SET_DUMPABLE, PR_SET_SECUREBITS = 1, 4, 28
SECBIT_NO_SETUID_FIXUP = 1 << 2
CAPABILITY_VERSION, CAP_DAC_OVERRIDE = 0x20080522, 1

_libc = ctypes.CDLL(None, use_errno=True)


def _must(result: int) -> None:
    if result:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _prctl(option: int, value: int) -> None:
    _must(_libc.prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0))))


def _keep_capabilities(bits: int) -> None:
    header = (ctypes.c_uint32 * 2)(CAPABILITY_VERSION, 0)
    _must(_libc.capset(header, (ctypes.c_uint32 * 6)(bits, bits, bits)))


def _write(path: str, text: str) -> None:
    with open(path, "w") as file:
        file.write(text)


def _own_ids(table: str) -> list[range]:
    with open(f"/proc/self/{table}") as file:
        return [range(int(first), int(first) + int(count))
                for first, _, count in map(str.split, file)]


def _must_leave_root() -> bool:
    """The kernel lets root past RLIMIT_NPROC. The root of a one-user namespace is no such root."""
    return os.getuid() == 0 and all(
        any(NOBODY in ids for ids in _own_ids(table)) for table in ("uid_map", "gid_map"))


def _share_ids(info: int) -> None:
    """Gives the new user namespace all our ids; bubblewrap would give it only one."""
    said = b""
    while b"}" not in said:
        if not (more := os.read(info, 4096)):
            return  # Bubblewrap has failed, and says why.
        said += more
    pid = int(said.split(b'"child-pid":')[1].replace(b",", b" ").split()[0])
    for table in ("uid_map", "gid_map"):
        _write(f"/proc/{pid}/{table}",
               "".join(f"{ids.start} {ids.start} {len(ids)}\n" for ids in _own_ids(table)))


def _end_as(status: int) -> int:
    if not os.WIFSIGNALED(status):
        return os.WEXITSTATUS(status)
    _prctl(PR_SET_DUMPABLE, 0)
    if os.WTERMSIG(status) != signal.SIGKILL:
        _libc.signal(os.WTERMSIG(status), None)
    os.kill(os.getpid(), os.WTERMSIG(status))
    return 128 + os.WTERMSIG(status)


def outside(grader: int, bwrap: str, words: list[str]) -> int:
    _prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    os.kill(grader, 0)  # It may have died before that.
    report, report_end = os.pipe()
    passed, options = [report_end], ["--cap-drop", "ALL", "--cap-add", "CAP_SYS_RESOURCE"]
    if leaves_root := _must_leave_root():
        (info, info_end), (gate_end, gate) = os.pipe(), os.pipe()
        passed += [info_end, gate_end]
        options += ["--info-fd", str(info_end), "--userns-block-fd", str(gate_end)]
        for name in ("SETUID", "SETGID", "SETPCAP", "DAC_OVERRIDE"):
            options += ["--cap-add", f"CAP_{name}"]
    for end in passed:
        os.set_inheritable(end, True)
    variables = {name: value for name, value in os.environ.items()
                 if name in KEPT_VARIABLES or name.startswith("LC_")}
    child = os.posix_spawn(bwrap, [bwrap, *options, *words],
                           {**variables, "WARDEN_REPORT": str(report_end)})
    for end in passed:
        os.close(end)
    if leaves_root:
        try:
            _share_ids(info)
        finally:
            os.close(gate)
    status = os.waitpid(child, 0)[1]
    return _end_as(int(os.read(report, 32) or status))


def _become(command: list[str], max_tasks: int) -> None:
    os.setsid()
    os.closerange(3, 1 << 16)
    capabilities = 0
    if _must_leave_root():
        # It keeps root's access to the few files that it can see, whatever their modes.
        capabilities = 1 << CAP_DAC_OVERRIDE
        _prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP)
        os.setgroups([])
        os.setresgid(NOBODY, NOBODY, NOBODY)
        os.setresuid(NOBODY, NOBODY, NOBODY)
    _keep_capabilities(capabilities)
    hard = resource.getrlimit(resource.RLIMIT_NPROC)[1]
    limit = max_tasks if hard == resource.RLIM_INFINITY else min(max_tasks, hard)
    resource.setrlimit(resource.RLIMIT_NPROC, (limit, limit))
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execvp(command[0], command)


def inside(max_tasks: int, command: list[str]) -> int:
    """When process 1 ends, the kernel kills all the others. They cannot signal or trace it."""
    report = int(os.environ.pop("WARDEN_REPORT"))
    if select.select([report], [], [], 0)[0]:
        return CANNOT_START  # The other end died before bubblewrap had tied us to it.
    try:
        _write("/proc/sys/user/max_user_namespaces", "0")  # Each user namespace has its own.
    except OSError:
        pass  # Where that is read-only, a nested namespace still inherits every bound.
    _prctl(PR_SET_DUMPABLE, 0)
    child = os.fork()
    if child == 0:
        _become(command, max_tasks)
    while (ended := os.wait())[0] != child:
        pass
    os.write(report, b"%d" % ended[1])
    return 0


def main(end: str, number: str, *words: str) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        if end == "inside":
            return inside(int(number), list(words))
        return outside(int(number), words[0], list(words[1:]))
    except OSError as error:
        print(f"the sandbox cannot start {words[0]}: {error.strerror}", file=sys.stderr)
        return CANNOT_START


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
