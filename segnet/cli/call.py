"""From a config that Hydra composed to a call of the command's function."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from segnet.cli.console import progress_bar
from segnet.cli.overrides import bare_key
from segnet.errors import FilesFailedError
from segnet.keys import Choice

Result = TypeVar("Result")


def call(
    function: Callable[..., Result], config: DictConfig, show: Callable[[Result], None] | None = None, **more: Any
) -> Result:
    """Call `function` with each of its keys, each group as a `Choice`, and a progress bar if it takes `progress`.

    `show` prints the result, even if some files failed.
    """
    hydra, parameters = HydraConfig.get(), inspect.signature(function).parameters
    values: Any = OmegaConf.to_container(config, resolve=True)
    keys = {key: value for key, value in values.items() if key in parameters}
    typed = {bare_key(override).partition(".")[0] for override in hydra.overrides.task}
    for group, name in hydra.runtime.choices.items():
        if keys.get(group) is not None:
            keys[group] = Choice(group, name, keys[group], is_default=group not in typed)
    try:
        with progress_bar() as bar:
            result = function(**keys | more | ({"progress": bar} if "progress" in parameters else {}))
    except FilesFailedError as error:
        if show:
            show(error.result)
        raise
    if show:
        show(result)
    return result
