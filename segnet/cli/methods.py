"""`segnet methods`: what each method finds and needs."""

import inspect

from omegaconf import DictConfig

from segnet.cli.help import columns
from segnet.methods.registry import DEFAULT_METHOD, TASKS, method_class, method_config, method_names


def run(config: DictConfig) -> None:
    names = method_names()
    print(columns({name: _describe(name, f"paper/{name}" in names) for name in names if "/" not in name}))


def _describe(name: str, has_paper_preset: bool) -> str:
    settings = method_config(name)
    method = method_class(settings)
    lines = [
        (inspect.getdoc(method) or "").partition("\n")[0] + (" The default." if name == DEFAULT_METHOD else ""),
        f"finds: {', '.join(method.tiers)}",
        f"needs: {' or '.join(given for task, given in TASKS.items() if method.can(task))}",
    ]
    if settings.get("weights"):
        lines.append(f"weights: {settings['weights']} (bundled), or your own")
    if has_paper_preset:
        lines.append(f"with the paper's constants: paper/{name}")
    return "\n".join(lines)
