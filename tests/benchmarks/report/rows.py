from pddl_benchmarks.planners import configs


def run(config, problem="p1", seconds=1.0, command=None, **changes):
    args = (command or config).split()
    row = {"domain": "d", "problem": problem, "config": config, "template": args, "command": args, "task": problem}
    row |= {"question": configs.question(configs.options(args)), "inputs": "", "status": "solved", "exit_code": 0}
    row |= {"wall_seconds": seconds, "cpu_seconds": seconds, "peak_bytes": 1 << 24, "message": "", "faults": []}
    row |= {"time_limit": 100, "memory_limit": 1 << 30, "plans": 1, "cost": 5, "answer": [[5, 1]], "replayed": 1}
    row |= {"statistics": {"expanded": 100, "seconds": {"search": seconds}}, "actions": None}
    return row | {"version": "1", "host": "h"} | changes
