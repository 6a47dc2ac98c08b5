"""Run commands under limits, one at a time, and report what each used. Requests and reports are marshalled.

This is a process of its own, started bare (`python -I -S`), for three reasons. A child's peak memory starts from its
parent's, so the parent must be small. Its clock does not wait for the runner's other work. And it outlives a runner
that is killed: when standard input closes, it ends the command and removes that command's scratch directory.

Each answer is a pair: the arguments of an OSError if the machine failed, and otherwise the report of `watch`.
"""

import errno
import marshal
import os
import select
import signal
import sys
import time

# Seconds between samples. Longer runs are sampled less often, since sampling competes with them for a core.
SHORTEST_INTERVAL, LONGEST_INTERVAL = 0.025, 0.1
PR_SET_CHILD_SUBREAPER = 36


class Descendants:
    """All descendants of this process, as /proc lists them. On a system without /proc, none are found."""

    def __init__(self) -> None:
        self.unrelated: set[int] = set()

    def members(self) -> dict[int, list[bytes]]:
        """The fields of /proc/PID/stat after the name, by PID."""
        entries = os.listdir("/proc") if os.path.exists("/proc/self/stat") else []
        pids = set(map(int, filter(str.isdigit, entries))) - {os.getpid()}
        self.unrelated &= pids  # a process id can be used again
        stats, children = {}, dict[int, list[int]]()
        for pid in pids - self.unrelated:
            try:
                with open(f"/proc/{pid}/stat", "rb", buffering=0) as file:
                    stats[pid] = file.read().rpartition(b")")[2].split()
                children.setdefault(int(stats[pid][1]), []).append(pid)
            except (OSError, IndexError):
                continue

        def below(parents: list[int]) -> list[int]:
            found = [child for parent in parents for child in children.get(parent, ())]
            for pid in found:
                found += children.get(pid, ())
            return found

        # A process whose parent has just ended is not known to be ours or unrelated, so it is read again next time.
        self.unrelated.update(below([0, *self.unrelated]))
        return {pid: stats[pid] for pid in below([os.getpid()])}

    def usage(self) -> tuple[int, float]:
        """Resident bytes and CPU seconds, summed."""
        members = self.members().values()
        pages = sum(int(fields[21]) for fields in members)
        ticks = sum(int(field) for fields in members for field in fields[11:15])
        return pages * os.sysconf("SC_PAGE_SIZE"), ticks / os.sysconf("SC_CLK_TCK")

    def kill_all(self) -> None:
        """Kill and reap the descendants, one generation at a time.

        We signal only our own children, because any other process's id may be reused at any moment.
        """
        while children := [pid for pid, fields in self.members().items() if int(fields[1]) == os.getpid()]:
            for pid in children:
                kill(pid)
            for pid in children:
                os.waitpid(pid, 0)


def kill(pid: int) -> None:
    try:
        os.kill(pid, signal.SIGKILL)
    except OSError:
        return


def has_ended(pid: int) -> bool:
    """Test whether a child has ended without reaping it, so that its id still names it and its group."""
    if hasattr(os, "waitid"):
        return os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None
    try:  # macOS before Python 3.13, where a process that has ended is in no group
        os.getpgid(pid)
    except ProcessLookupError:
        return True
    return False


def disk_is_full() -> bool:
    """This is checked while the command runs, because another run may free its files before this one ends."""
    try:
        disk = os.statvfs(".")
    except OSError:
        return False
    return disk.f_blocks > 0 and (disk.f_bavail if os.geteuid() else disk.f_bfree) == 0


def adopt_orphans() -> None:
    """Make a process whose parent ends our own child, so that we find it whatever session it has moved to."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def watch(
    wake: int, command: list[str], environment: dict[str, str], out: str, err: str, seconds: float, memory: int
) -> tuple[str, int, float, float, int]:
    """Why the command ended, its exit code, wall seconds, CPU seconds and peak bytes."""
    files = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)]
    files += [(os.POSIX_SPAWN_OPEN, fd, name, os.O_WRONLY, 0) for fd, name in ((1, out), (2, err))]
    for name in out, err:  # spawning would blame the command for a file that cannot be made
        os.close(os.open(name, os.O_WRONLY | os.O_CREAT, 0o644))
    start = time.monotonic()
    # It gets a process group, so that all of it can be killed. Conda's Pythons cannot spawn into a new session.
    pid = os.posix_spawn(command[0], command, environment, file_actions=files, setpgroup=0)
    descendants, peak, wall, cpu, verdict = Descendants(), 0, 0.0, 0.0, ""
    while not verdict:
        ready = select.select([0, wake], [], [], min(max(SHORTEST_INTERVAL, wall / 5), LONGEST_INTERVAL))[0]
        wall = time.monotonic() - start
        if 0 in ready or (wake in ready and signal.SIGTERM in os.read(wake, 64)):
            verdict = "abandoned"
        elif disk_is_full():
            verdict = "disk full"
        elif has_ended(pid):
            verdict = "ended"
        else:
            resident, cpu = descendants.usage()
            peak = max(peak, resident)
            verdict = "memout" if peak > memory else "timeout" if wall > seconds else ""
    kill(-pid)
    kill(pid)
    _, status, usage = os.wait4(pid, 0)
    descendants.kill_all()
    if verdict == "disk full":
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), os.getcwd())
    # The kernel knows the exact peak of the largest process. Only sampling knows the sum.
    peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return verdict, os.waitstatus_to_exitcode(status), wall, max(cpu, usage.ru_utime + usage.ru_stime), peak


def main() -> None:
    adopt_orphans()
    wake, wake_writer = os.pipe()
    os.set_blocking(wake_writer, False)
    signal.set_wakeup_fd(wake_writer)
    for number in (signal.SIGCHLD, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())  # the runner's thread may have blocked some
    while True:
        try:
            folder, *request = marshal.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            os.chdir(folder)
            report = watch(wake, *request)
        except OSError as error:
            os.write(1, marshal.dumps(((error.errno, error.strerror, error.filename), None)))
            continue
        finally:
            os.chdir("/")
        if report[0] == "abandoned":
            import shutil

            shutil.rmtree(folder, ignore_errors=True)
            return
        os.write(1, marshal.dumps((None, report)))


if __name__ == "__main__":
    main()
