"""Which processes share a run, where Slurm or another launcher has started them."""

import os
from typing import Any

from segnet.errors import SegnetError


def srun_tasks(trainer: dict[str, Any]) -> int:
    """Count the tasks that `srun` started to train together, or return 1 if segnet starts its processes itself.

    A script under `sbatch` has Slurm's variables too, though it runs only once. `trainer` holds Lightning's arguments.
    """
    nodes, devices = trainer.get("num_nodes", 1), trainer.get("devices", 1)
    if "SLURM_NTASKS" not in os.environ or "TORCHELASTIC_RUN_ID" in os.environ or (nodes, _count(devices)) == (1, 1):
        return 1
    is_step = "SLURM_STEP_ID" in os.environ or nodes > 1
    is_shell = os.environ.get("SLURM_JOB_NAME") in ("bash", "interactive") or "SLURM_PTY_PORT" in os.environ
    tasks = int(os.environ.get("SLURM_STEP_NUM_TASKS", os.environ["SLURM_NTASKS"] if is_step else 1))
    if nodes == 1 and (tasks == 1 or is_shell):
        return 1
    each = _count(devices) or max(tasks // nodes, 1)
    under_sbatch = "SLURM_GTIDS" in os.environ and "SLURM_STEP_ID" not in os.environ
    found = (tasks, os.environ.get("SLURM_NTASKS_PER_NODE"), os.environ.get("SLURM_NNODES", str(nodes)))
    if under_sbatch or found != (nodes * each, str(each), str(nodes)):
        raise SegnetError(
            f"trainer.num_nodes={nodes} trainer.devices={devices} needs one Slurm task for each device; "
            f"start it with `srun --nodes={nodes} --ntasks-per-node={each} segnet train ...`"
        )
    return tasks


def is_first_process(trainer: Any) -> bool:
    """Say whether this process writes the results. `trainer` is Lightning's `Trainer`, or its arguments."""
    if not isinstance(trainer, dict):
        return bool(trainer.is_global_zero)
    if srun_tasks(trainer) > 1:
        return os.environ["SLURM_PROCID"] == "0"
    if (trainer.get("num_nodes", 1), _count(trainer.get("devices", 1))) == (1, 1):
        return True
    return all(os.environ.get(name, "0") == "0" for name in ("RANK", "NODE_RANK", "LOCAL_RANK"))


def _count(devices: object) -> int | None:
    """Return the number of devices on each node, or None for "all that there are"."""
    return len(devices) if isinstance(devices, list) else devices if isinstance(devices, int) and devices > 0 else None
